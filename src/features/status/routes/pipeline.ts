import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { cutPage } from "../../../platform/http/paging.ts";
import { ListQuery } from "../../../platform/http/schemas.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import { countGranules } from "../../ingest/sql/granule-counts.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { listRegions, regionNamed } from "../../regions/sql/regions.ts";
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
}
