import { type Grid, intersectWindows, type Tile, tileWindow } from "../../../core/geo/grid.ts";
import { windowsUnder } from "../../../core/geo/mercator.ts";
import { windowUnder } from "../../../core/geo/warp.ts";
import { shortHash } from "../../../platform/digest.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type GriddedLayer, loadMasks } from "../../regions/sql/layers.ts";
import { type Blocks, loadChangeBlocks, loadMeanBlocks } from "../sql/blocks.ts";
import { loadTileInputs, type View } from "../sql/tile-inputs.ts";
import type { Drawing, TilePart } from "../tasks/draw-map.ts";
import { loadMapLayout, pixelsSpanned, showsPixels, tilesSpanned, weeksRead } from "./layout.ts";

/** Rows that one picture of blocks may read. Past it, blocks grow. */
const MOST_SUMMARIES = 5000;

/** In pixels of the picture: the least that an eye notices. */
const CHANGE_DOT = 3;

async function loadParts(sql: Sql, layer: GriddedLayer, tiles: Tile[], view: View): Promise<TilePart[]> {
  if (tiles.length === 0) {
    return [];
  }
  const [masks, inputsByTile] = await Promise.all([
    loadMasks(sql, layer.id, "watched", tiles),
    loadTileInputs(sql, layer.id, tiles, view),
  ]);
  return tiles.flatMap((tile) => {
    const watched = masks.get(tile);
    const inputs = inputsByTile.get(tile);
    return watched ? { tile, watched, inputs, digest: shortHash(layer.storePrefix, tile, inputs) } : [];
  });
}

async function loadBlocks(sql: Sql, layer: GriddedLayer, tiles: Tile[], view: View, frame: Grid): Promise<Blocks> {
  const layout = await loadMapLayout(sql, layer);
  if (view.kind === "change") {
    const side = Math.ceil(CHANGE_DOT * pixelsSpanned(frame, layer.grid, layout));
    return loadChangeBlocks(sql, layer.id, tiles, view, side);
  }
  const stride = Math.ceil(Math.sqrt((tilesSpanned(frame, layer.grid, layout) * weeksRead(view)) / MOST_SUMMARIES));
  return loadMeanBlocks(sql, layer, tiles, view, stride);
}

/** All that a worker thread needs to draw a view in a frame. Equal drawings give equal pictures. */
export async function planDrawing(sql: Sql, layer: GriddedLayer, view: View, frame: Grid): Promise<Drawing> {
  const { grid } = layer;
  const layout = await loadMapLayout(sql, layer);
  const windows = windowsUnder(frame, layout.boxes);
  const under = windows.map((window) => windowUnder(frame, window, grid));
  const tiles = layout.tiles.filter((tile) => under.some((window) => intersectWindows(window, tileWindow(grid, tile))));
  const content = showsPixels(frame, grid, layout, view)
    ? { parts: await loadParts(sql, layer, tiles, view) }
    : { tiles, blocks: await loadBlocks(sql, layer, tiles, view, frame) };
  return { frame, windows, grid, style: view, content };
}
