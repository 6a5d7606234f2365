import { DETECTOR_VERSION } from "../../../core/change/pixel/detector.ts";
import { NotFoundError } from "../../../core/errors.ts";
import type { Grid, Tile } from "../../../core/geo/grid.ts";
import type { Product } from "../../../core/products/product.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";
import { listNames, type Region, type RegionSettings } from "./regions.ts";

export interface Layer extends RegionSettings {
  id: number;
  regionId: number;
  regionName: string;
  product: string;
  definition: Product | null;
  /** Null until a granule has overlapped the region. */
  grid: Grid | null;
  storePrefix: string;
  /** The detector that computed it, or that it is queued for. */
  detectorVersion: number;
}

export type GriddedLayer = Layer & { grid: Grid };

/** A tile's masks, in their stored form. */
export interface LayerTile {
  tile: Tile;
  watched: Uint8Array;
  zoneMasks: Uint8Array;
}

/** A region laid on a grid. `zonePixels` is indexed by zone number. */
export interface Layout {
  grid: Grid;
  tiles: LayerTile[];
  zonePixels: number[];
}

const SELECT = `select l.*, r.name as region_name, r.sensitivity, r.min_area_ha, r.objects, r.infrared, r.simulated
  from layers l join regions r on r.id = l.region_id`;

export function hasGrid(layer: Layer): layer is GriddedLayer {
  return layer.grid !== null;
}

export async function loadLayer(sql: Sql, id: number): Promise<Layer> {
  const [layer] = await sql.rows<Layer>(`${SELECT} where l.id = $1`, [id]);
  if (!layer) {
    throw new NotFoundError("The region has been removed.");
  }
  return layer;
}

/** For the stages after `plan`, whose jobs exist only once the grid does. */
export async function loadGriddedLayer(sql: Sql, id: number): Promise<GriddedLayer> {
  const layer = await loadLayer(sql, id);
  if (!hasGrid(layer)) {
    throw new Error(`Layer ${id} has work but no grid.`);
  }
  return layer;
}

export function listLayers(sql: Sql, regionId: number): Promise<Layer[]> {
  return sql.rows<Layer>(`${SELECT} where l.region_id = $1 order by l.id`, [regionId]);
}

/** The region's layer of this product, or else its first. Undefined while nothing has been processed. */
export async function chooseLayer(sql: Sql, region: Region, product?: string): Promise<GriddedLayer | undefined> {
  const layers = await listLayers(sql, region.id);
  const matching = layers.filter((layer) => product === undefined || layer.product === product.toLowerCase());
  if (matching.length === 0 && layers.length > 0) {
    const products = listNames(layers.map((layer) => layer.product));
    throw new NotFoundError(`The region "${region.name}" has no product "${product}". It has: ${products}.`);
  }
  return matching.find(hasGrid);
}

/** Finds or makes the layer, and locks it. */
export async function ensureLayer(
  sql: Sql,
  regionId: number,
  product: string,
  definition: Product | null,
): Promise<number> {
  const find = "select id from layers where region_id = $1 and product = $2 for no key update";
  const [known] = await sql.rows<{ id: number }>(find, [regionId, product]);
  if (known) {
    return known.id;
  }
  const layer = { regionId, product, definition, detectorVersion: DETECTOR_VERSION };
  await insertRows(sql, "layers", [layer], "on conflict do nothing");
  return ensureLayer(sql, regionId, product, definition);
}

/** Does nothing if the layer already has a grid. */
export async function saveLayout(sql: Sql, layerId: number, layout: Layout): Promise<void> {
  const changed = await sql.rows("update layers set grid = $2 where id = $1 and grid is null returning id", [
    layerId,
    JSON.stringify(layout.grid),
  ]);
  if (changed.length > 0) {
    const tiles = layout.tiles.map((tile) => ({ layerId, ...tile }));
    const zones = layout.zonePixels.map((pixels, zone) => ({ layerId, zone, pixels }));
    await insertRows(sql, "tiles", tiles);
    await insertRows(sql, "layer_zones", zones);
  }
}

/** One kind of mask, for those of the given tiles that hold part of the region. */
export async function loadMasks(
  sql: Sql,
  layerId: number,
  kind: "watched" | "zone_masks",
  tiles: Tile[],
): Promise<Map<Tile, Uint8Array>> {
  const rows = await sql.rows<{ tile: Tile; mask: Uint8Array }>(
    `select tile, ${kind} as mask from tiles where layer_id = $1 and tile = any($2)`,
    [layerId, tiles],
  );
  // A copy, because a pooled Buffer would drag its whole pool along to a worker thread.
  return new Map(rows.map((row) => [row.tile, new Uint8Array(row.mask)]));
}

export async function listTiles(sql: Sql, layerId: number): Promise<Tile[]> {
  const rows = await sql.rows<{ tile: Tile }>("select tile from tiles where layer_id = $1 order by tile", [layerId]);
  return rows.map((row) => row.tile);
}

/** Indexed by zone number. */
export async function loadZonePixels(sql: Sql, layerId: number): Promise<number[]> {
  const rows = await sql.rows<{ pixels: number }>("select pixels from layer_zones where layer_id = $1 order by zone", [
    layerId,
  ]);
  return rows.map((row) => row.pixels);
}
