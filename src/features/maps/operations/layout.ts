/** Where a layer lies, and how much of it one picture may read. */
import { LRUCache } from "lru-cache";
import type { Box } from "../../../core/geo/geometry.ts";
import { type Grid, TILE_SIZE, type Tile } from "../../../core/geo/grid.ts";
import { groundMetres } from "../../../core/geo/mercator.ts";
import { boundsOf, extentOf, footprintOf } from "../../../core/geo/overlap.ts";
import { pixelMetres } from "../../../core/geo/pixel-space.ts";
import { weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type GriddedLayer, listTiles } from "../../regions/sql/layers.ts";
import type { View } from "../sql/tile-inputs.ts";

export interface MapLayout {
  tiles: Tile[];
  /** Round the grid: two across the antimeridian. */
  boxes: Box[];
  extent: Box;
}

/** A map tile shows pixels while each of its own spans at most 16 of them, so a block is never wider than 16 of its own. */
const MOST_TILES = 300;

/** A range of dates reads each tile once for every week. */
const MOST_TILE_WEEKS = 1500;

/** A layer's grid and tiles never change, and no two layers share a prefix. */
const layouts = new LRUCache<string, MapLayout>({ max: 100 });

export async function loadMapLayout(sql: Sql, layer: GriddedLayer): Promise<MapLayout> {
  const known = layouts.get(layer.storePrefix);
  if (known) {
    return known;
  }
  const footprint = footprintOf(layer.grid);
  const layout = { tiles: await listTiles(sql, layer.id), boxes: boundsOf(footprint), extent: extentOf(footprint) };
  layouts.set(layer.storePrefix, layout);
  return layout;
}

/** How many of the layer's pixels one of the frame's spans, judged in the layer's middle so that a zoom has one answer. */
export function pixelsSpanned(frame: Grid, grid: Grid, { extent: [, south, , north] }: MapLayout): number {
  return groundMetres(frame, (south + north) / 2) / pixelMetres(grid);
}

/** How many times a view reads each tile. */
export function weeksRead({ kind, from, to }: View): number {
  return kind === "change" ? 1 : weekOf(to) - weekOf(from) + 1;
}

/** The most of the region's tiles that a frame of this scale can hold. */
export function tilesSpanned(frame: Grid, grid: Grid, layout: MapLayout): number {
  return Math.min(layout.tiles.length, (1 + (frame.width * pixelsSpanned(frame, grid, layout)) / TILE_SIZE) ** 2);
}

export function showsPixels(frame: Grid, grid: Grid, layout: MapLayout, view: View): boolean {
  const tiles = tilesSpanned(frame, grid, layout);
  return tiles <= MOST_TILES && tiles * weeksRead(view) <= MOST_TILE_WEEKS;
}
