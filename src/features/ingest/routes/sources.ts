import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { cutPage } from "../../../platform/http/paging.ts";
import { ListQuery } from "../../../platform/http/schemas.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { PRESETS } from "../operations/source-settings.ts";
import { Polled, SourcePresetPage } from "../schemas.ts";
import { listSources, queuePolls } from "../sql/sources.ts";

export function sourceRoutes(api: Api, { database }: Backend): void {
  api.get(
    `${V1}/source-presets`,
    {
      schema: {
        tags: ["regions"],
        operationId: "listSourcePresets",
        summary: "The sources that need only a name",
        querystring: ListQuery,
        response: answers(SourcePresetPage),
      },
    },
    async ({ query }, reply): Promise<SourcePresetPage> => {
      const presets = PRESETS.map(({ name, title, product, resolution, note }) => ({
        name,
        title,
        product,
        resolution,
        note,
      }));
      return cutPage(reply, presets, query);
    },
  );

  api.post(
    `${V1}/regions/:region/poll`,
    {
      schema: {
        tags: ["pipeline"],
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
