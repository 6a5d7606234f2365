/** Weekly histories that are worked out from the stored tiles. */
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { weeksOf } from "../../../platform/http/periods.ts";
import { GeoJson } from "../../../platform/http/schemas.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { readInput } from "../../regions/routes/places.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { areaHistory, pointMasks, polygonMasks } from "../operations/area-history.ts";
import { AreaQuery, PointQuery } from "../schemas.ts";
import { AREA_ANSWERS, areaReply } from "./area-reply.ts";

const tags = ["history"];

export function areaRoutes(api: Api, { database: sql, queryThread }: Backend): void {
  api.get(
    `${V1}/regions/:region/weekly/point`,
    {
      schema: {
        tags,
        operationId: "listPointWeeks",
        summary: "The weekly history of the pixel under a point",
        params: RegionPath,
        querystring: PointQuery,
        response: AREA_ANSWERS,
      },
    },
    async ({ params, query }, reply) => {
      const layer = await layerNamed(sql, params.region, query.product);
      const masks = pointMasks(layer, [query.longitude, query.latitude]);
      const history = await areaHistory({ sql, run: queryThread.for(reply) }, layer, masks, weeksOf(query));
      return areaReply(reply, query, layer, "point", history);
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
        response: AREA_ANSWERS,
      },
    },
    async ({ params, query, body }, reply) => {
      const context = { sql, run: queryThread.for(reply) };
      const layer = await layerNamed(sql, params.region, query.product);
      const { boundary } = await readInput(context.run, { geojson: body });
      const masks = await polygonMasks(context, layer, boundary.shape);
      return areaReply(reply, query, layer, "polygon", await areaHistory(context, layer, masks, weeksOf(query)));
    },
  );
}
