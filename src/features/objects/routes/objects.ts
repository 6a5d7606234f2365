import { UsageError } from "../../../core/errors.ts";
import { roundTo } from "../../../core/rounding.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { MOST_ITEMS } from "../../../platform/http/limits.ts";
import { answers, CSV, GEOJSON_TYPE, JSON_TYPE } from "../../../platform/http/openapi.ts";
import { cutPage, inFormat, offerFile, pageFrom, pageRangeOf } from "../../../platform/http/paging.ts";
import { daysOf } from "../../../platform/http/periods.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { RegionPath } from "../../regions/schemas.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { labelledObjectAt } from "../operations/labels.ts";
import {
  OWN_COLUMNS,
  objectFeature,
  objectFeatureColumns,
  objectId,
  objectRecord,
  objectWithId,
} from "../operations/objects.ts";
import { OBJECT_WEEK_COLUMNS, objectWeekly } from "../operations/weekly.ts";
import {
  ClassesQuery,
  ClassPage,
  ObjectAt,
  ObjectAtQuery,
  ObjectCollection,
  ObjectPage,
  ObjectPath,
  ObjectsQuery,
  ObjectWeekPage,
  ObjectWeeksQuery,
} from "../schemas.ts";
import { countObjects, listObjectYears, queryObjects, sumByClass } from "../sql/objects.ts";

const tags = ["land cover"];
const CLASS_COLUMNS = ["class", "objects", "hectares", "count", "sum", "mean", "min", "max"];

/** Features have fewer, so this drops only what the order of adding changes. */
const DECIMALS = 6;

/** The year asked for, or the latest; and the features asked for, or all. */
async function scopeOf(
  sql: Sql,
  name: string,
  query: { product?: string; year?: number },
  wanted?: string[],
): Promise<{ layer: GriddedLayer; year: number; features: string[] }> {
  const layer = await layerNamed(sql, name, query.product);
  const years = await listObjectYears(sql, layer.id);
  const features = objectFeatureColumns(years);
  const unknown = wanted?.find((feature) => feature !== "area_ha" && !features.includes(feature));
  if (unknown !== undefined) {
    throw new UsageError(`These objects have no feature "${unknown}". They have: ${features.join(", ")}, area_ha.`);
  }
  return { layer, year: query.year ?? years.at(-1)?.year ?? new Date().getUTCFullYear(), features: wanted ?? features };
}

export function objectRoutes(api: Api, { database, queryThread }: Backend): void {
  api.get(
    `${V1}/regions/:region/objects`,
    {
      schema: {
        tags,
        operationId: "listObjects",
        summary: "A year's objects, with their features and classes",
        params: RegionPath,
        querystring: ObjectsQuery,
        response: answers({ [JSON_TYPE]: ObjectPage, [GEOJSON_TYPE]: ObjectCollection, ...CSV }),
      },
    },
    async ({ params, query }, reply): Promise<object | string> => {
      const { layer, year, features } = await scopeOf(database, params.region, query, query.features?.split(","));
      const filter = { year, box: query.bbox, class: query.class };
      const total = await countObjects(database, layer.id, filter);
      const range = pageRangeOf(query, total);
      const withOutlines = query.format === "geojson";
      const rows = await queryObjects(database, layer.id, filter, { order: query.sort, ...range, withOutlines });
      const { next } = pageFrom(reply, rows, range.offset, total);
      const columns = [...new Set([...OWN_COLUMNS, ...features])];
      const name = `${layer.regionName}-objects-${year}`;
      if (withOutlines) {
        offerFile(reply, GEOJSON_TYPE, `${name}.geojson`);
        return { type: "FeatureCollection", features: rows.map((row) => objectFeature(row, columns)), total, next };
      }
      const items = rows.map((row) => objectRecord(row, columns));
      return inFormat(reply, { items, total, next }, { ...query, name, columns });
    },
  );

  api.get(
    `${V1}/regions/:region/objects/point`,
    {
      schema: {
        tags,
        operationId: "getObjectAtPoint",
        summary: "The object under a point in one year, and its labels",
        params: RegionPath,
        querystring: ObjectAtQuery,
        response: answers(ObjectAt),
      },
    },
    async ({ params, query }): Promise<object> => {
      const { layer, year, features } = await scopeOf(database, params.region, query);
      const found = await labelledObjectAt(database, layer, year, [query.longitude, query.latitude]);
      const row = found && (await objectWithId(database, layer, objectId(found.object)));
      return { object: row ? objectFeature(row, [...OWN_COLUMNS, ...features]) : null, labels: found?.labels ?? [] };
    },
  );

  api.get(
    `${V1}/regions/:region/objects/:id/weekly`,
    {
      schema: {
        tags,
        operationId: "listObjectWeeks",
        summary: "The weekly NDVI of an object's pixels, through all the years",
        params: ObjectPath,
        querystring: ObjectWeeksQuery,
        response: answers({ [JSON_TYPE]: ObjectWeekPage, ...CSV }),
      },
    },
    async ({ params, query }, reply): Promise<ObjectWeekPage | string> => {
      const layer = await layerNamed(database, params.region, query.product);
      const object = await objectWithId(database, layer, params.id);
      const weeks = await objectWeekly({ sql: database, run: queryThread.for(reply) }, layer, object, daysOf(query));
      const name = `${layer.regionName}-${objectId(object)}-weekly`;
      return inFormat(reply, cutPage(reply, weeks, query, MOST_ITEMS), {
        ...query,
        name,
        columns: OBJECT_WEEK_COLUMNS,
      });
    },
  );

  api.get(
    `${V1}/regions/:region/classes`,
    {
      schema: {
        tags,
        operationId: "listClassFigures",
        summary: "Hectares by class, with the count, sum, mean, minimum and maximum of a feature",
        params: RegionPath,
        querystring: ClassesQuery,
        response: answers({ [JSON_TYPE]: ClassPage, ...CSV }),
      },
    },
    async ({ params, query }, reply): Promise<ClassPage | string> => {
      const { layer, year } = await scopeOf(database, params.region, query, [query.feature]);
      const rounded = (value: number | null): number | null => value && roundTo(value, DECIMALS);
      const items = (await sumByClass(database, layer.id, year, query.feature)).map((row) => ({
        ...row,
        hectares: roundTo(row.hectares, DECIMALS),
        sum: rounded(row.sum),
        mean: rounded(row.mean),
      }));
      const name = `${layer.regionName}-${query.feature}-by-class-${year}`;
      return inFormat(reply, { items, total: items.length, next: null }, { ...query, name, columns: CLASS_COLUMNS });
    },
  );
}
