import { readBacklog } from "../../db/jobs.ts";
import { listRegions, regionNamed } from "../../db/regions.ts";
import { listSources, queuePolls } from "../../db/sources.ts";
import { countGranules } from "../../db/status.ts";
import { retryRegion } from "../../operations/regions.ts";
import { regionStatus } from "../../operations/status.ts";
import { type Api, type Backend, V1 } from "../api.ts";
import { answers } from "../openapi.ts";
import { cutPage } from "../paging.ts";
import { RegionPath } from "../schemas/common.ts";
import { ListQuery, Polled, Retried, RetryQuery } from "../schemas/regions.ts";
import { Pipeline, RegionStatus } from "../schemas/status.ts";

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
