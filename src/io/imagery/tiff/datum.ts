import type { Crs, Grid } from "../../../core/geo/grid.ts";
import { mapPosition } from "../../../core/geo/pixel-space.ts";
import { isOldEllipsoid, transformer, WGS84 } from "../../../core/geo/projection.ts";

/** The GeoKey tables spell out an ellipsoid, and seldom say where it lies. */
function ellipsoidOf({ proj }: Crs): number | undefined {
  const axes = /\+a=(\S+) \+b=(\S+)/.exec(proj);
  return axes && axes[1] !== axes[2] ? Number(axes[1]) : undefined;
}

/** Adds the datum shift that holds at a grid's middle: without it, Britain's grid is 100 m off, and Vietnam's 200 m. */
export async function withDatumShift(grid: Grid, code: number | undefined): Promise<Grid> {
  if (code === undefined || ellipsoidOf(grid.crs) === undefined) {
    return grid;
  }
  const { datumShift } = await import("../../epsg/datum.ts");
  const shift = datumShift(code, transformer(grid.crs, WGS84)(mapPosition(grid, [grid.width / 2, grid.height / 2])));
  const proj = `${grid.crs.proj.replace(/ \+towgs84=\S+/, "")} +towgs84=${shift}`;
  return shift ? { ...grid, crs: { ...grid.crs, proj } } : grid;
}

export function hasUnknownDatum(crs: Crs): boolean {
  const semiMajor = ellipsoidOf(crs);
  return semiMajor !== undefined && isOldEllipsoid(semiMajor) && !crs.proj.includes("+towgs84");
}
