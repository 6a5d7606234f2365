/** Decides which new patch carries on which old alert, so that an alert keeps its id as it grows, shrinks or splits. */
import type { Grid } from "../../geo/grid.ts";
import { addCount, groupBy } from "../../groups.ts";
import { weekOfDayNumber } from "../../week.ts";
import type { AlertFacts } from "../alert.ts";
import { decodeCells } from "./cells.ts";
import { LINK_WEEKS } from "./events.ts";
import { describePatch, joinPieces } from "./patch.ts";
import type { Piece } from "./piece.ts";

export interface StoredPiece extends Piece {
  id: number;
  /** A replay of its tile has replaced it. */
  gone: boolean;
  /** The alert that it was last seen to be part of. */
  alertId: number | null;
  alertConfirmed: boolean;
}

export interface RevisedPatch {
  /** Undefined for a new alert. */
  alertId?: number;
  facts: AlertFacts;
  pieceIds: number[];
}

export interface PatchRevision {
  patches: RevisedPatch[];
  /** Old alerts that no patch carries on, with the index of the patch that swallowed each, if one did. */
  retracted: { alertId: number; mergedInto?: number }[];
}

interface Claim {
  patch: number;
  alertId: number;
  pixels: number;
}

/** Of two patches on an old alert's ground, the one that began with it is its likelier heir. */
const REDATED_SHARE = 0.5;

function mayOverlap(one: Piece, other: Piece): boolean {
  return (
    one.direction === other.direction &&
    one.firstColumn <= other.lastColumn &&
    other.firstColumn <= one.lastColumn &&
    one.firstRow <= other.lastRow &&
    other.firstRow <= one.lastRow
  );
}

/**
 * What a pixel that two pieces share counts for. A change that is dated much earlier or later than before, as a dying
 * stand may be, is still the same change if both were seen at one time. `loadChangedPieces` follows the same rule.
 */
function likeness(one: Piece, other: Piece): number {
  if (one.firstOnset <= other.lastOnset + LINK_WEEKS && other.firstOnset <= one.lastOnset + LINK_WEEKS) {
    return 1;
  }
  const lastSeen = weekOfDayNumber(Math.min(one.sums.lastSeen, other.sums.lastSeen));
  return Math.max(one.firstOnset, other.firstOnset) <= lastSeen ? REDATED_SHARE : 0;
}

function sharedPixels(one: Piece, other: Piece): number {
  const pixels = new Set(decodeCells(one.cells).map((cell) => cell.pixel));
  return decodeCells(other.cells).filter((cell) => pixels.has(cell.pixel)).length;
}

/** How many of a patch's pixels each old alert held. */
function heldBy(patch: StoredPiece[], goneByTile: Map<number, StoredPiece[]>): Map<number, number> {
  const held = new Map<number, number>();
  for (const piece of patch) {
    if (piece.alertId !== null) {
      addCount(held, piece.alertId, piece.sums.pixels);
      continue;
    }
    for (const old of goneByTile.get(piece.tile) ?? []) {
      const weight = mayOverlap(piece, old) ? likeness(piece, old) : 0;
      const pixels = weight > 0 ? weight * sharedPixels(piece, old) : 0;
      if (old.alertId !== null && pixels > 0) {
        addCount(held, old.alertId, pixels);
      }
    }
  }
  return held;
}

/** `pieces` holds some that changed, and every piece, standing or gone, that is connected to them. */
export function revisePatches(pieces: StoredPiece[], grid: Grid, minAreaHa: number): PatchRevision {
  const standing = pieces.filter((piece) => !piece.gone);
  const gone = pieces.filter((piece) => piece.gone);
  const goneByTile = groupBy(gone, (piece) => piece.tile);
  const patches: RevisedPatch[] = [];
  const claims: Claim[] = [];
  for (const group of joinPieces(standing, grid)) {
    const facts = describePatch(group, grid, minAreaHa);
    if (facts) {
      for (const [alertId, pixels] of heldBy(group, goneByTile)) {
        claims.push({ patch: patches.length, alertId, pixels });
      }
      patches.push({ facts, pieceIds: group.map((piece) => piece.id) });
    }
  }

  // Where alerts merge, a confirmed one lives on, as people are more likely to have acted on it.
  const confirmed = new Set(pieces.filter((piece) => piece.alertConfirmed).map((piece) => piece.alertId));
  const standingOf = (claim: Claim): number => (confirmed.has(claim.alertId) ? 1 : 0);
  claims.sort(
    (one, other) => standingOf(other) - standingOf(one) || other.pixels - one.pixels || one.alertId - other.alertId,
  );
  const unclaimed = new Set(pieces.flatMap((piece) => piece.alertId ?? []));
  for (const { patch, alertId } of claims) {
    if (patches[patch].alertId === undefined && unclaimed.delete(alertId)) {
      patches[patch].alertId = alertId;
    }
  }
  const claimsByAlert = groupBy(claims, (claim) => claim.alertId);
  const retracted = [...unclaimed].map((alertId) => ({ alertId, mergedInto: claimsByAlert.get(alertId)?.[0].patch }));
  return { patches, retracted };
}
