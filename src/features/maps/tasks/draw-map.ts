import { LRUCache } from "lru-cache";
import type { Shape } from "../../../core/geo/geometry.ts";
import { type Grid, TILE_SIZE, type Tile, tilesAcross, tileWindow, type Window } from "../../../core/geo/grid.ts";
import { traceWindow } from "../../../core/geo/warp.ts";
import { type MapStyle, OUTSIDE, paintMap } from "../../../core/raster/map-style.ts";
import { emptyPixels, NO_DATA } from "../../../core/raster/ndvi.ts";
import { strokeShape } from "../../../core/raster/stroke.ts";
import { decodeRuns } from "../../../core/raster/zone-masks.ts";
import { encodePng } from "../../../io/imagery/write/png.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { Blocks } from "../sql/blocks.ts";
import type { TileInputs } from "../sql/tile-inputs.ts";
import { renderTile } from "./render.ts";

export interface TilePart {
  tile: Tile;
  /** Changes whenever the tile's values would. */
  digest: string;
  watched: Uint8Array;
  inputs?: TileInputs;
}

export interface Drawing {
  frame: Grid;
  /** The parts of the frame that the layer may reach. */
  windows: Window[];
  grid: Grid;
  style: MapStyle;
  content: { parts: TilePart[] } | { tiles: Tile[]; blocks: Blocks };
  outline?: Shape;
}

/** The value of a pixel of the layer's grid, given also its tile. */
type Reader = (tile: Tile, column: number, row: number) => number;

/** 512 whole tiles: neighbouring map tiles and zooms share them, and a time slider comes back to them. */
const decoded = new LRUCache<string, Int16Array>({ maxSize: 2 ** 26, sizeCalculation: (values) => values.byteLength });

/** Enough reads under way to hide the latency of S3. */
const READS_AT_ONCE = 16;

async function decodePart(store: TileStore, grid: Grid, { tile, watched, inputs }: TilePart): Promise<Int16Array> {
  const { width, height } = tileWindow(grid, tile);
  const values = inputs ? await renderTile(store, inputs, width * height) : emptyPixels(width * height);
  const runs = decodeRuns(watched);
  let end = 0;
  for (let at = 0; at < runs.length; at += 2) {
    values.fill(OUTSIDE, end, runs[at]);
    end = runs[at] + runs[at + 1];
  }
  return values.fill(OUTSIDE, end);
}

async function pixelReader(store: TileStore, grid: Grid, parts: TilePart[]): Promise<Reader> {
  const tiles = new Map<Tile, { values: Int16Array; width: number }>();
  const queue = parts.values();
  const readers = Array.from({ length: READS_AT_ONCE }, async () => {
    for (const part of queue) {
      const values = decoded.get(part.digest) ?? (await decodePart(store, grid, part));
      decoded.set(part.digest, values);
      tiles.set(part.tile, { values, width: tileWindow(grid, part.tile).width });
    }
  });
  await Promise.all(readers);
  return (tile, column, row) => {
    const found = tiles.get(tile);
    return found ? found.values[(row % TILE_SIZE) * found.width + (column % TILE_SIZE)] : OUTSIDE;
  };
}

function blockReader(grid: Grid, tiles: Tile[], { side, cells }: Blocks): Reader {
  const inRegion = new Set(tiles);
  const across = Math.ceil(grid.width / side);
  const values = new Map(cells.map((cell) => [cell.row * across + cell.column, cell.value]));
  return (tile, column, row) =>
    inRegion.has(tile) ? (values.get(Math.floor(row / side) * across + Math.floor(column / side)) ?? NO_DATA) : OUTSIDE;
}

/** A PNG of a view of a layer, by nearest neighbour. */
export async function drawMap(drawing: Drawing, store: TileStore): Promise<Uint8Array> {
  const { frame, grid, content } = drawing;
  const read =
    "parts" in content
      ? await pixelReader(store, grid, content.parts)
      : blockReader(grid, content.tiles, content.blocks);
  const values = new Int16Array(frame.width * frame.height).fill(OUTSIDE);
  const across = tilesAcross(grid);
  for (const window of drawing.windows) {
    traceWindow(frame, window, grid, (column, row, x, y) => {
      if (x >= 0 && x < grid.width && y >= 0 && y < grid.height) {
        const tile = ((y / TILE_SIZE) | 0) * across + ((x / TILE_SIZE) | 0);
        values[row * frame.width + column] = read(tile, x | 0, y | 0);
      }
    });
  }
  const rgba = paintMap(values, drawing.style);
  if (drawing.outline) {
    strokeShape(rgba, frame, drawing.outline);
  }
  // A copy, because a pooled Buffer would drag its whole pool along to the other thread.
  return new Uint8Array(encodePng(frame.width, frame.height, rgba));
}
