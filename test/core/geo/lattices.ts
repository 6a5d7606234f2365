import type { Cover } from "../../../src/core/geo/cover.ts";
import type { Shape } from "../../../src/core/geo/geometry.ts";
import { type Crs, type Grid, tileWindow } from "../../../src/core/geo/grid.ts";
import { WGS84 } from "../../../src/core/geo/projection.ts";
import { ringOfBox } from "../../../src/core/geo/shape.ts";

export const SINUSOIDAL: Crs = { proj: "+proj=sinu +lon_0=0 +x_0=0 +y_0=0 +R=6371007.181 +units=m +no_defs" };
export const POLAR: Crs = { proj: "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=0 +datum=WGS84" };
export const utm = (zone: number): Crs => ({ proj: `+proj=utm +zone=${zone} +datum=WGS84 +units=m +no_defs` });

export function gridOf(crs: Crs, left: number, top: number, pixel: number, width: number, height = width): Grid {
  return { crs, left, top, pixelWidth: pixel, pixelHeight: pixel, width, height };
}

export const degreeGrid = (left: number, top: number, pixel: number, width: number, height = width) =>
  gridOf(WGS84, left, top, pixel, width, height);

export function modisTile(h: number, v: number) {
  const side = 1111950.51977;
  return gridOf(SINUSOIDAL, (h - 18) * side, (9 - v) * side, side / 2400, 2400);
}

export const box = (west: number, south: number, east: number, north: number): Shape => [
  [ringOfBox([west, south, east, north])],
];

/** A zone's pixels, as "column,row" on the lattice. */
export function pixelsOf({ grid, masks }: Cover, lattice: Grid, zone = 0) {
  const left = Math.round((grid.left - lattice.left) / grid.pixelWidth);
  const top = Math.round((lattice.top - grid.top) / grid.pixelHeight);
  const pixels: string[] = [];
  for (const { tile, runs } of masks.filter((mask) => mask.zone === zone)) {
    const { column, row, width } = tileWindow(grid, tile);
    for (let at = 0; at < runs.length; at += 2) {
      for (let index = runs[at]; index < runs[at] + runs[at + 1]; index++) {
        pixels.push(`${left + column + (index % width)},${top + row + Math.floor(index / width)}`);
      }
    }
  }
  return pixels.sort();
}
