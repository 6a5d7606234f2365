import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { retryRegion } from "../operations/retry.ts";
import { Retried, RetryQuery } from "../schemas.ts";

const tags = ["pipeline"];

export function retryRoutes(api: Api, { database }: Backend): void {
  api.post(
    `${V1}/regions/:region/retry`,
    {
      schema: {
        tags,
        operationId: "retryRegion",
        summary: "Queue failed granules again, and end any back-off",
        params: RegionPath,
        querystring: RetryQuery,
        response: answers(Retried, 202),
      },
    },
    async ({ params, query }, reply): Promise<Retried> => {
      reply.code(202);
      return retryRegion(database, await regionNamed(database, params.region), query.granule);
    },
  );
}
