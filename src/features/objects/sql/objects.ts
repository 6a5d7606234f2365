import type { Box, Shape } from "../../../core/geo/geometry.ts";
import type { Tile } from "../../../core/geo/grid.ts";
import type { Features } from "../../../core/objects/features.ts";
import type { Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface ObjectKey {
  year: number;
  tile: Tile;
  number: number;
}

export interface ObjectRow extends ObjectKey {
  day: Day;
  areaHa: number;
  longitude: number;
  latitude: number;
  cut: boolean;
  class: string | null;
  probability: number | null;
  features: Features;
  outline?: Shape;
  /** Runs of its tile's pixels, in their stored form. */
  pixels?: Uint8Array;
}

/** Every condition that is given must hold. */
export interface ObjectFilter extends Partial<ObjectKey> {
  /** Their bounds meet it. If west is above east, it crosses the antimeridian. */
  box?: Box;
  class?: string;
  /** For paging in the order of keys. */
  after?: ObjectKey;
}

export interface ObjectPage {
  withOutlines?: boolean;
  withPixels?: boolean;
  /** By key unless given. The start of a shuffled list is a fair sample, and the same one each time. */
  order?: keyof typeof ORDERS;
  limit?: number;
  offset?: number;
}

const ORDERS = { id: "", area: "area_ha desc,", shuffled: "md5(tile || '-' || number)," };

const MATCHING = `layer_id = $1 and ($2::integer is null or year = $2) and ($3::integer is null or tile = $3)
  and ($4::integer is null or number = $4) and ($5::text is null or class = $5)
  and ($6::float8 is null or north >= $7 and south <= $9
    and case when $6 <= $8::float8 then east >= $6 and west <= $8 or west > east and (east >= $6 or west <= $8)
      else east >= $6 or west <= $8 or west > east end)
  and ($10::integer is null or (year, tile, number) > ($10, $11::integer, $12::integer))`;

function valuesOf(layerId: number, filter: ObjectFilter): unknown[] {
  const { year, tile, number, box, after } = filter;
  const [west, south, east, north] = box ?? [];
  return [layerId, year, tile, number, filter.class, west, south, east, north, after?.year, after?.tile, after?.number];
}

export function queryObjects(
  sql: Sql,
  layerId: number,
  filter: ObjectFilter,
  page: ObjectPage = {},
): Promise<ObjectRow[]> {
  return sql.rows<ObjectRow>(
    `select year, tile, number, day, area_ha, longitude, latitude, cut, class, probability, features
       ${page.withOutlines ? ", outline" : ""} ${page.withPixels ? ", pixels" : ""}
     from objects where ${MATCHING} order by ${ORDERS[page.order ?? "id"]} year, tile, number limit $13 offset $14`,
    [...valuesOf(layerId, filter), page.limit, page.offset],
  );
}

export async function countObjects(sql: Sql, layerId: number, filter: ObjectFilter): Promise<number> {
  const counting = `select count(*) from objects where ${MATCHING}`;
  const [{ count }] = await sql.rows<{ count: number }>(counting, valuesOf(layerId, filter));
  return count;
}

export interface ClassFigures {
  class: string | null;
  objects: number;
  hectares: number;
  /** Of the objects that have the feature. */
  count: number;
  sum: number | null;
  mean: number | null;
  min: number | null;
  max: number | null;
}

/** One feature of a year's objects, or `area_ha`, by class. The largest class comes first, and no class last. */
export function sumByClass(sql: Sql, layerId: number, year: number, feature: string): Promise<ClassFigures[]> {
  return sql.rows<ClassFigures>(
    `select class, count(*) as objects, sum(area_ha) as hectares,
       count(value), sum(value), avg(value) as mean, min(value), max(value)
     from objects, lateral (select case when $3 = 'area_ha' then area_ha else (features ->> $3)::float8 end as value) own
     where layer_id = $1 and year = $2 group by class order by class is null, hectares desc, class`,
    [layerId, year, feature],
  );
}

export interface ObjectYear {
  year: number;
  /** The bands that any of its tiles has. */
  bands: string[];
  /** The tiles for which a band could not be read, and the cause for one of them. */
  faultyTiles: number;
  fault: string | null;
}

/** The years that have objects, ascending. */
export function listObjectYears(sql: Sql, layerId: number): Promise<ObjectYear[]> {
  return sql.rows<ObjectYear>(
    `select year, array_remove(array_agg(distinct band), null) as bands,
       count(distinct tile) filter (where note is not null) as faulty_tiles, min(note) as fault
     from segmentations left join unnest(bands) as band on true where layer_id = $1 group by year order by year`,
    [layerId],
  );
}
