/** Weekly histories that are worked out from the stored tiles. */
import type { FastifyReply } from "fastify";
import { InputError } from "../../../core/errors.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { MOST_ITEMS } from "../../../platform/http/limits.ts";
import { answers, CSV, JSON_TYPE } from "../../../platform/http/openapi.ts";
import { cutPage, inFormat, type Paging } from "../../../platform/http/paging.ts";
import { weeksOf } from "../../../platform/http/periods.ts";
import { GeoJson, IdPath, RegionPath } from "../../../platform/http/schemas.ts";
import { alertHistory, alertNumbered } from "../../alerts/operations/evidence.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { readInput } from "../../regions/routes/places.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import {
  type AreaHistory,
  areaHistory,
  areaRecord,
  isAreaColumn,
  pointMasks,
  polygonMasks,
} from "../operations/area-history.ts";
import { WEEKLY_COLUMNS } from "../operations/weekly.ts";
import { AlertWeeklyQuery, AreaQuery, AreaWeekPage, PointQuery } from "../schemas.ts";

const tags = ["history"];
const columns = WEEKLY_COLUMNS.filter(isAreaColumn);

function answer(
  reply: FastifyReply,
  query: Paging & { format: string },
  { product, regionName }: GriddedLayer,
  what: string,
  { rows, pixels, sampled = false }: AreaHistory & { sampled?: boolean },
): AreaWeekPage | string {
  if (pixels === 0) {
    throw new InputError(`The ${what} lies outside the region "${regionName}". Longitude comes before latitude.`);
  }
  const records = rows.map((row) => areaRecord(row, product));
  const page = { ...cutPage(reply, records, query, MOST_ITEMS), area_pixels: pixels, sampled };
  return inFormat(reply, page, { format: query.format, name: `${regionName}-${what}-weekly`, columns });
}

export function areaRoutes(api: Api, { database: sql, clerk }: Backend): void {
  const response = answers({ [JSON_TYPE]: AreaWeekPage, ...CSV });

  api.get(
    `${V1}/regions/:region/weekly/point`,
    {
      schema: {
        tags,
        operationId: "listPointWeeks",
        summary: "The weekly history of the pixel under a point",
        params: RegionPath,
        querystring: PointQuery,
        response,
      },
    },
    async ({ params, query }, reply) => {
      const layer = await layerNamed(sql, params.region, query.product);
      const masks = pointMasks(layer, [query.longitude, query.latitude]);
      const history = await areaHistory({ sql, run: clerk.for(reply) }, layer, masks, weeksOf(query));
      return answer(reply, query, layer, "point", history);
    },
  );

  api.post(
    `${V1}/regions/:region/weekly/polygon`,
    {
      config: { access: "read" },
      schema: {
        tags,
        operationId: "listPolygonWeeks",
        summary: "The weekly history of the region's pixels within a polygon",
        params: RegionPath,
        querystring: AreaQuery,
        body: GeoJson,
        response,
      },
    },
    async ({ params, query, body }, reply) => {
      const bench = { sql, run: clerk.for(reply) };
      const layer = await layerNamed(sql, params.region, query.product);
      const { boundary } = await readInput(bench.run, { geojson: body });
      const masks = await polygonMasks(bench, layer, boundary.shape);
      return answer(reply, query, layer, "polygon", await areaHistory(bench, layer, masks, weeksOf(query)));
    },
  );

  api.get(
    `${V1}/alerts/:id/weekly`,
    {
      schema: {
        tags,
        operationId: "listAlertWeeks",
        summary: "The weekly history of an alert's patch, region or zone",
        params: IdPath,
        querystring: AlertWeeklyQuery,
        response,
      },
    },
    async ({ params, query }, reply) => {
      const alert = await alertNumbered(sql, params.id);
      const history = await alertHistory({ sql, run: clerk.for(reply) }, alert, weeksOf(query));
      return answer(reply, query, alert.layer, `alert-${alert.id}`, history);
    },
  );
}
