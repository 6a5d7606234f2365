import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { advance, createState, openEvents, type PixelEvent } from "../../src/core/change/pixel/detector.ts";
import { coverBoundary } from "../../src/core/geo/cover.ts";
import type { Position } from "../../src/core/geo/geometry.ts";
import type { Grid } from "../../src/core/geo/grid.ts";
import { transformer, WGS84 } from "../../src/core/geo/projection.ts";
import { groupFiles } from "../../src/core/products/names.ts";
import { PRODUCTS } from "../../src/core/products/table.ts";
import { addToStack, emptyStack, meanOfStack, type Stack } from "../../src/core/raster/composite.ts";
import type { Infrared } from "../../src/core/raster/infrared.ts";
import { decodeInfrared } from "../../src/core/raster/infrared-codec.ts";
import {
  addInfrared,
  emptyInfraredStack,
  type InfraredStack,
  takeInfraredMean,
} from "../../src/core/raster/infrared-stack.ts";
import { emptyPixels, NDVI_SCALE, type NdviPixels, NO_DATA } from "../../src/core/raster/ndvi.ts";
import { paintRuns } from "../../src/core/raster/runs.ts";
import { runsWhere } from "../../src/core/raster/select.ts";
import { type Week, weekOf } from "../../src/core/week.ts";
import { readBoundary } from "../../src/io/boundary/read.ts";
import { openGranule } from "../../src/io/imagery/granule-reader.ts";

export interface WeeklyTile {
  grid: Grid;
  /** In ascending order. */
  composites: Map<Week, { ndvi: NdviPixels; infrared?: Infrared }>;
}

export interface TileRun {
  confirmed: PixelEvent[];
  /** Events that were shown, confirmed or not; and the most pixels that were provisional at once. */
  shown: number;
  mostProvisional: number;
  /** The mean of composite minus expected, over all pixels and weeks. */
  meanAnomaly: number;
}

function emptyInfrared(pixels: number): Infrared {
  return { index: undefined, swir: emptyPixels(pixels), nir: emptyPixels(pixels) };
}

/** The weekly composites of a folder of scenes that are no larger than one tile. */
export async function readWeeklyTile(folder: string): Promise<WeeklyTile> {
  const files = readdirSync(folder).map((name) => ({ href: resolve(join(folder, name)) }));
  const stacks = new Map<Week, { ndvi: Stack; infrared: InfraredStack }>();
  let grid: Grid | undefined;
  for (const granule of groupFiles(files, PRODUCTS)) {
    const reader = await openGranule(granule, PRODUCTS.filter(({ id }) => id === granule.product)[0]);
    grid ??= reader.grid;
    const pixels = grid.width * grid.height;
    const whole = Uint32Array.of(0, pixels);
    const observed = await reader.observeWithInfrared(grid, 0, whole);
    await reader.close();
    if (observed) {
      const stack = stacks.get(weekOf(granule.day)) ?? {
        ndvi: emptyStack(pixels),
        infrared: emptyInfraredStack(pixels),
      };
      stacks.set(weekOf(granule.day), stack);
      addToStack(stack.ndvi, observed.ndvi);
      if (observed.infrared.record) {
        const clear = runsWhere(whole, (at) => observed.ndvi[at] !== NO_DATA);
        addInfrared(stack.infrared, decodeInfrared(observed.infrared.record, clear, emptyInfrared(pixels)));
      }
    }
  }
  if (!grid) {
    throw new Error(`${folder} holds no scenes.`);
  }
  const pixels = grid.width * grid.height;
  const composites: WeeklyTile["composites"] = new Map();
  for (const [week, { ndvi, infrared }] of stacks) {
    composites.set(week, {
      ndvi: meanOfStack(ndvi, emptyPixels(pixels)),
      infrared: takeInfraredMean(infrared, emptyInfrared(pixels)),
    });
  }
  return { grid, composites };
}

export function pixelAt(grid: Grid, longitudeLatitude: Position): number {
  const [x, y] = transformer(WGS84, grid.crs)(longitudeLatitude);
  return Math.floor((grid.top - y) / grid.pixelHeight) * grid.width + Math.floor((x - grid.left) / grid.pixelWidth);
}

/** The pixels whose centres lie in a boundary, which must itself lie within the tile. */
export async function pixelsInside(grid: Grid, path: string): Promise<Set<number>> {
  const cover = coverBoundary(grid, (await readBoundary(path)).boundary);
  const { width, height, left, top } = cover.grid;
  const mask = new Uint8Array(width * height);
  paintRuns(cover.masks[0].runs, mask);
  const corner =
    Math.round((grid.top - top) / grid.pixelHeight) * grid.width + Math.round((left - grid.left) / grid.pixelWidth);
  const inside = [...mask.keys()].filter((index) => mask[index] === 1);
  return new Set(inside.map((index) => corner + Math.floor(index / width) * grid.width + (index % width)));
}

export function runTile({ grid, composites }: WeeklyTile): TileRun {
  const state = createState(grid.width, grid.height);
  const ended: PixelEvent[] = [];
  const shown = new Set<string>();
  let mostProvisional = 0;
  let sum = 0;
  let count = 0;
  for (const [week, { ndvi: composite, infrared }] of composites) {
    const { expected, closed } = advance(state, week, composite, "normal", infrared);
    const open = openEvents(state);
    ended.push(...closed);
    mostProvisional = Math.max(mostProvisional, open.filter((event) => event.confirmed === undefined).length);
    for (const { pixel, started } of open) {
      shown.add(`${pixel} ${started}`);
    }
    for (let pixel = 0; pixel < expected.length; pixel++) {
      if (expected[pixel] !== NO_DATA) {
        sum += composite[pixel] - expected[pixel];
        count++;
      }
    }
  }
  const confirmed = [...ended, ...openEvents(state).filter((event) => event.confirmed !== undefined)];
  return { confirmed, shown: shown.size, mostProvisional, meanAnomaly: sum / count / NDVI_SCALE };
}
