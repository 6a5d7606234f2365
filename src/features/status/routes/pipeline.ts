import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { cutPage } from "../../../platform/http/paging.ts";
import { RegionPath } from "../../../platform/http/schemas.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import { countGranules } from "../../ingest/sql/granule-counts.ts";
import { listSources, queuePolls } from "../../ingest/sql/sources.ts";
import { ListQuery, Polled, Retried, RetryQuery } from "../../regions/schemas.ts";
import { listRegions, regionNamed } from "../../regions/sql/regions.ts";
import { retryRegion } from "../../setup/operations/regions.ts";
import { regionStatus } from "../operations/status.ts";
import { Pipeline, RegionStatus } from "../schemas.ts";

const tags = ["pipeline"];

export function pipelineRoutes(api: Api, { database }: Backend): void {
  api.get(
    `${V1}/pipeline`,
    {
      schema: {
        tags,
        operationId: "getPipeline",
        summary: "The backlog, and each region's sources and failed granules",
        querystring: ListQuery,
        response: answers(Pipeline),
      },
    },
    async ({ query }, reply): Promise<Pipeline> => {
      const page = cutPage(reply, await listRegions(database), query);
      const items: RegionStatus[] = [];
      for (const region of page.items) {
        items.push(await regionStatus(database, region));
      }
      return { ...page, items, granules: await countGranules(database, {}), backlog: await readBacklog(database) };
    },
  );

  api.get(
    `${V1}/regions/:region/status`,
    {
      schema: {
        tags,
        operationId: "getRegionStatus",
        summary: "A region's progress, as `leafwatch status` gives it",
        params: RegionPath,
        response: answers(RegionStatus),
      },
    },
    async ({ params }): Promise<RegionStatus> => regionStatus(database, await regionNamed(database, params.region)),
  );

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

  api.post(
    `${V1}/regions/:region/poll`,
    {
      schema: {
        tags,
        operationId: "pollRegion",
        summary: "Look for new granules now",
        params: RegionPath,
        response: answers(Polled, 202),
      },
    },
    async ({ params }, reply): Promise<Polled> => {
      const sources = await listSources(database, (await regionNamed(database, params.region)).id);
      await queuePolls(database, sources);
      reply.code(202);
      return { sources: sources.length };
    },
  );
}
