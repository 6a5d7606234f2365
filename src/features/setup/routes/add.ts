/** Adding regions and sources. */

import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { UPLOAD_BODY_BYTES } from "../../../platform/http/limits.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { linkTo } from "../../../platform/http/paging.ts";
import { HttpError } from "../../../platform/http/problem.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { allowedSource } from "../../ingest/routes/source-policy.ts";
import { SourceInput } from "../../ingest/schemas.ts";
import { queuePolls } from "../../ingest/sql/sources.ts";
import { readInput } from "../../regions/routes/places.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { findRegion, regionNamed } from "../../regions/sql/regions.ts";
import { type AddRequest, addRegion } from "../operations/add.ts";
import { Added, RegionInput } from "../schemas.ts";

const tags = ["regions"];

/** Unlike the command, it has the work begin at once. */
async function addAndPoll(database: Database, request: AddRequest, warnings: string[]): Promise<Added> {
  const { region, source, survey } = await addRegion(database, request);
  await queuePolls(database, [source]);
  const products = survey?.products ?? [];
  return {
    region: region.name,
    source_id: source.id,
    found: survey
      ? {
          sample: survey.sample,
          granules: survey.granules,
          first: survey.first,
          last: survey.last,
          products: products.map(({ id }) => id),
        }
      : null,
    warnings: [...warnings, ...new Set(products.flatMap((product) => product.note ?? []))],
  };
}

export function addRoutes(api: Api, { database, policy, queryThread }: Backend): void {
  api.post(
    `${V1}/regions`,
    {
      bodyLimit: UPLOAD_BODY_BYTES,
      schema: {
        tags,
        operationId: "addRegion",
        summary: "Add a region with its first source, and begin its backfill",
        body: RegionInput,
        response: answers(Added, 201),
      },
    },
    async (request, reply): Promise<Added> => {
      const { name, boundary: input, source: given, settings: chosen = {} } = request.body;
      if (await findRegion(database, name)) {
        throw new HttpError(
          409,
          `There is already a region named "${name}". Choose another name, or add a source to it.`,
        );
      }
      const source = await allowedSource(policy, given);
      const { boundary, warnings } = await readInput(queryThread.for(reply), input);
      const settings = {
        sensitivity: chosen.sensitivity,
        minAreaHa: chosen.min_area_ha,
        objects: chosen.objects,
        infrared: chosen.infrared,
      };
      const naming = { boundaryName: input.file?.name ?? "the boundary", zoneField: input.zone_field };
      const added = await addAndPoll(
        database,
        { name, boundary, ...naming, settings, source, check: given.check },
        warnings,
      );
      reply.code(201).header("location", linkTo(request, `${V1}/regions/${encodeURIComponent(name)}`));
      return added;
    },
  );

  api.post(
    `${V1}/regions/:region/sources`,
    {
      schema: {
        tags,
        operationId: "addSource",
        summary: "Give a region another source, or new dates and a new schedule for one that it has",
        params: RegionPath,
        body: SourceInput,
        response: answers(Added, 201),
      },
    },
    async ({ params, body }, reply): Promise<Added> => {
      const { name } = await regionNamed(database, params.region);
      const source = await allowedSource(policy, body);
      const request = { name, boundaryName: `the region "${name}"`, settings: {}, source, check: body.check };
      const added = await addAndPoll(database, request, []);
      reply.code(201);
      return added;
    },
  );
}
