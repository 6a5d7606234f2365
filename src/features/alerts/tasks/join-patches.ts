import { type PatchRevision, revisePatches, type StoredPiece } from "../../../core/alerts/patch/succession.ts";
import type { Grid } from "../../../core/geo/grid.ts";

export function joinPatches(input: { pieces: StoredPiece[]; grid: Grid; minAreaHa: number }): PatchRevision {
  return revisePatches(input.pieces, input.grid, input.minAreaHa);
}
