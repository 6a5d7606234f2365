import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { daysOf } from "../../../platform/http/periods.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { queueInfrared } from "../operations/infrared.ts";
import { InfraredQuery, InfraredQueued } from "../schemas.ts";

export function infraredRoutes(api: Api, { database }: Backend): void {
  api.post(
    `${V1}/regions/:region/infrared`,
    {
      schema: {
        tags: ["pipeline"],
        operationId: "readInfrared",
        summary: "Queue the reading of the infrared for granules that were stored without it",
        params: RegionPath,
        querystring: InfraredQuery,
        response: answers(InfraredQueued, 202),
      },
    },
    async ({ params, query }, reply): Promise<InfraredQueued> => {
      const granules = await queueInfrared(database, await regionNamed(database, params.region), daysOf(query));
      reply.code(202);
      return { granules };
    },
  );
}
