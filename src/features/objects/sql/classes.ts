/** Objects' classes, and the land cover that alerts take from them. Writes need the layer's lock. */
import type { Tile } from "../../../core/geo/grid.ts";
import { type CoverCounts, YEARS_BACK } from "../../../core/objects/earlier-cover.ts";
import { type Day, weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { ObjectRow } from "./objects.ts";

interface LayerTileYear {
  layerId: number;
  tile: Tile;
  year: number;
}

/** Those that another model classified, or none. */
export function listUnclassified(sql: Sql, layerId: number, tiles: Tile[], digest: string): Promise<LayerTileYear[]> {
  return sql.rows(
    "select layer_id, tile, year from segmentations where layer_id = $1 and tile = any($2) and model is distinct from $3",
    [layerId, tiles, digest],
  );
}

/** Has the cover of the pieces that may draw on a year's objects worked out again. */
export async function forgetCovers(sql: Sql, layerId: number, tile: Tile, year: number): Promise<void> {
  await sql.rows(
    `update pieces set cover = null
     where layer_id = $1 and tile = $2 and first_onset between $3 and $4 and cover is not null`,
    [layerId, tile, weekOf(`${year}-01-01`), weekOf(`${year + YEARS_BACK}-12-31`)],
  );
}

export async function saveClasses(sql: Sql, place: LayerTileYear, digest: string, rows: ObjectRow[]): Promise<void> {
  const { layerId, year, tile } = place;
  const one = "layer_id = $1 and year = $2 and tile = $3";
  await sql.rows(
    `update objects set class = given.class, probability = given.probability
     from unnest($4::integer[], $5::text[], $6::real[]) as given (number, class, probability)
     where ${one} and objects.number = given.number`,
    [
      layerId,
      year,
      tile,
      rows.map((row) => row.number),
      rows.map((row) => row.class),
      rows.map((row) => row.probability),
    ],
  );
  await sql.rows(`update segmentations set model = $4 where ${one}`, [layerId, year, tile, digest]);
  await forgetCovers(sql, layerId, tile, year);
}

export async function clearClasses(sql: Sql, layerId: number): Promise<void> {
  for (const update of [
    "objects set class = null, probability = null where class is not null",
    "segmentations set model = null where model is not null",
    "pieces set cover = null where cover is not null",
    "alerts set land_cover = null, updated_at = now() where land_cover is not null",
  ]) {
    await sql.rows(`update ${update} and layer_id = $1`, [layerId]);
  }
}

export function loadClassedObjects(
  sql: Sql,
  { layerId, tile, year }: LayerTileYear,
): Promise<{ class: string; day: Day; lastDay: Day; pixels: Uint8Array }[]> {
  return sql.rows(
    `select class, day, last_day, pixels from objects
     where layer_id = $1 and year = $2 and tile = $3 and class is not null`,
    [layerId, year, tile],
  );
}

export function loadUncoveredPieces(
  sql: Sql,
  layerId: number,
  tile: Tile,
): Promise<{ id: number; alertId: number; cells: Uint8Array }[]> {
  return sql.rows(
    "select id, alert_id, cells from pieces where layer_id = $1 and tile = $2 and cover is null and alert_id is not null",
    [layerId, tile],
  );
}

export async function savePieceCovers(sql: Sql, covers: { id: number; cover: CoverCounts }[]): Promise<void> {
  await sql.rows(
    `update pieces set cover = given.cover from jsonb_to_recordset($1) as given (id bigint, cover jsonb)
     where pieces.id = any($2) and pieces.id = given.id`,
    [JSON.stringify(covers), covers.map(({ id }) => id)],
  );
}

/** A piece that is still to be worked out counts as of no class. */
export function loadAlertCovers(sql: Sql, alertIds: number[]): Promise<{ id: number; covers: CoverCounts[] }[]> {
  return sql.rows(
    `select alert_id as id, jsonb_agg(coalesce(cover, jsonb_build_array(jsonb_build_array(null, sums -> 'pixels')))) as covers
     from pieces where alert_id = any($1) group by alert_id`,
    [alertIds],
  );
}

/** Gives the number of alerts that changed. */
export async function saveAlertCovers(sql: Sql, ids: number[], covers: (string | null)[]): Promise<number> {
  const changed = await sql.rows(
    `update alerts set land_cover = given.cover, updated_at = now()
     from unnest($1::bigint[], $2::text[]) as given (id, cover)
     where alerts.id = any($1) and alerts.id = given.id and land_cover is distinct from given.cover returning alerts.id`,
    [ids, covers],
  );
  return changed.length;
}
