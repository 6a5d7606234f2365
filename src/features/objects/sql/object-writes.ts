import { createHash } from "node:crypto";
import { type Features, METHOD_BANDS } from "../../../core/objects/features.ts";
import type { Granule } from "../../../core/products/granule.ts";
import { NDVI_SCALE } from "../../../core/raster/ndvi.ts";
import { type Day, weekOf } from "../../../core/week.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import { forgetCovers } from "./classes.ts";
import type { TileYear } from "./jobs.ts";

/** One granule's clear pixels in one tile. */
export interface View {
  granuleId: number;
  granule: Granule;
  slice: Slice;
}

export interface NewObject {
  number: number;
  day: Day;
  lastDay: Day;
  areaHa: number;
  longitude: number;
  latitude: number;
  west: number;
  south: number;
  east: number;
  north: number;
  cut: boolean;
  features: Features;
  pixels: Uint8Array;
  /** A `Shape` as JSON text, which passes between threads far faster than nested arrays. */
  outline: string;
}

export interface Digests {
  considered: string | null;
  chosen: string | null;
}

export interface Segmentation extends Pick<Digests, "chosen"> {
  granules: string[];
  bands: string[];
  note: string | null;
  objects: NewObject[];
}

export type LayerTileYear = TileYear & { layerId: number };

/** A clear pixel scores this plus its NDVI. So summer at 0.8 beats a wholly clear winter at 0.4 if 86% of it is clear. */
const PIXEL_SCORE = 2 * NDVI_SCALE;

/** Counted for each platform and place, since a tile on the edge of two scenes needs a view of both. */
const VIEWS_OF_A_PLACE = 4;

const ONE = "layer_id = $1 and year = $2 and tile = $3";

/** The fields are in the order in which Postgres gives them, as stored digests have them. */
function asFirstWritten({ pack, length, offset, origin = [pack, offset] }: Slice): Slice {
  return { pack: origin[0], length, offset: origin[1] };
}

/** Changes when the views do, or their order, their stored NDVI or their bands' files. */
export function viewsDigest(views: View[]): string {
  const facts = views.map(({ granule, slice }) => [
    asFirstWritten(slice),
    METHOD_BANDS.map((role) => granule.assets[role]),
  ]);
  return createHash("sha256").update(JSON.stringify(facts)).digest("base64");
}

/** The year's clearest and greenest views of a tile, the best first. Ties go by date and name, never by arrival. */
export function loadBestViews(sql: Sql, { layerId, year, tile }: LayerTileYear): Promise<View[]> {
  const [first, last] = [`${year}-01-01`, `${year}-12-31`];
  return sql.rows<View>(
    `select id as granule_id, listing as granule, slice from (
       select g.id, g.listing, g.day, g.name, o.slice, score,
         row_number() over (partition by split_part(g.acquisition, g.day::text, 1) order by score desc, g.day, g.name) as place
       from observations o
       join granules g on g.id = o.granule_id and g.stored_revision = o.revision,
       lateral (select o.pixels::bigint * ($7 + o.greenness) as score) scored
       where g.counted and o.damaged is distinct from 'ndvi' and o.layer_id = $1 and o.tile = $2 and o.week between $3 and $4 and g.day between $5 and $6
     ) ranked where place <= $8 order by score desc, day, name`,
    [layerId, tile, weekOf(first), weekOf(last), first, last, PIXEL_SCORE, VIEWS_OF_A_PLACE],
  );
}

export async function loadDigests(sql: Sql, { layerId, year, tile }: LayerTileYear): Promise<Digests> {
  const [row] = await sql.rows<Digests>(`select considered, chosen from segmentations where ${ONE}`, [
    layerId,
    year,
    tile,
  ]);
  return row ?? { considered: null, chosen: null };
}

export async function markConsidered(sql: Sql, { layerId, year, tile }: LayerTileYear, digest: string): Promise<void> {
  await sql.rows(`update segmentations set considered = $4 where ${ONE}`, [layerId, year, tile, digest]);
}

export async function deleteObjects(sql: Sql, { layerId, year, tile }: LayerTileYear): Promise<void> {
  await sql.rows(`delete from segmentations where ${ONE}`, [layerId, year, tile]);
  await forgetCovers(sql, layerId, tile, year);
}

export async function replaceObjects(sql: Sql, place: LayerTileYear, made: Segmentation & Digests): Promise<void> {
  const { considered, chosen, granules, bands, note, objects } = made;
  await deleteObjects(sql, place);
  await insertRows(sql, "segmentations", [{ ...place, considered, chosen, granules, bands, note }]);
  const rows = objects.map((object) => ({ ...object, pixels: Buffer.from(object.pixels).toString("hex") }));
  await sql.rows(
    `insert into objects (layer_id, year, tile, number, day, last_day, area_ha,
       longitude, latitude, west, south, east, north, cut, features, pixels, outline)
     select $1, $2, $3, number, day, "lastDay", "areaHa",
       longitude, latitude, west, south, east, north, cut, features, decode(pixels, 'hex'), outline::json
     from json_to_recordset($4) as made (
       number integer, day date, "lastDay" date, "areaHa" float8, longitude float8, latitude float8,
       west float8, south float8, east float8, north float8,
       cut boolean, features jsonb, pixels text, outline text
     )`,
    [place.layerId, place.year, place.tile, JSON.stringify(rows)],
  );
}
