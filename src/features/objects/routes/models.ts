import { z } from "zod";
import { NotFoundError } from "../../../core/errors.ts";
import { parseModel, type TreeModel } from "../../../core/learn/model.ts";
import { treePicture } from "../../../core/learn/tree-picture.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { UPLOAD_BYTES } from "../../../platform/http/limits.ts";
import { answers, JSON_TYPE, NO_CONTENT } from "../../../platform/http/openapi.ts";
import { offerFile } from "../../../platform/http/paging.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { trainOnLabels } from "../operations/labels.ts";
import { giveModel, takeModelAway } from "../operations/model.ts";
import { landCoverSummary } from "../operations/summary.ts";
import { LandCover, ModelFile, ProductQuery, TrainInput } from "../schemas.ts";
import { loadModel } from "../sql/models.ts";

const tags = ["land cover"];
const path = `${V1}/regions/:region/model`;
const params = RegionPath;
const SVG_TYPE = "image/svg+xml";

export function modelRoutes(api: Api, { database, queryThread }: Backend): void {
  async function modelOf(name: string): Promise<TreeModel> {
    const stored = await loadModel(database, (await regionNamed(database, name)).id);
    if (!stored) {
      throw new NotFoundError(`"${name}" has no model. Label some of its objects, and train one.`);
    }
    return stored.model;
  }

  api.post(
    path,
    {
      schema: {
        tags,
        operationId: "trainModel",
        summary: "Train a model on the region's labels, and have its objects and alerts classified",
        params,
        querystring: ProductQuery,
        body: TrainInput,
        response: answers(LandCover),
      },
    },
    async ({ params: { region }, query, body }, reply): Promise<LandCover> => {
      await trainOnLabels(
        { database, run: queryThread.for(reply) },
        await layerNamed(database, region, query.product),
        body,
      );
      return landCoverSummary(database, await regionNamed(database, region), query.product);
    },
  );

  api.put(
    path,
    {
      bodyLimit: UPLOAD_BYTES,
      schema: {
        tags,
        operationId: "giveModel",
        summary: "Give the region a model that was trained elsewhere",
        params,
        body: ModelFile,
        response: answers(z.object({ warnings: z.array(z.string()) })),
      },
    },
    async (request): Promise<{ warnings: string[] }> => {
      const warnings: string[] = [];
      const given = { model: parseModel(request.body, "The upload"), origin: "the uploaded file" };
      await giveModel(database, await regionNamed(database, request.params.region), given, warnings);
      return { warnings };
    },
  );

  api.get(
    path,
    { schema: { tags, operationId: "getModel", summary: "The model's file", params, response: answers(ModelFile) } },
    async ({ params: { region } }, reply): Promise<TreeModel> => {
      const model = await modelOf(region);
      offerFile(reply, JSON_TYPE, `${region}-model.json`);
      return model;
    },
  );

  api.get(
    `${path}/tree.svg`,
    {
      schema: {
        tags,
        operationId: "drawTree",
        summary: "The tree as a picture",
        params,
        response: answers({ [SVG_TYPE]: z.string() }),
      },
    },
    async ({ params: { region } }, reply): Promise<string> => {
      const model = await modelOf(region);
      if (model.method !== "tree") {
        throw new NotFoundError(`The model of "${region}" is a forest, which has no picture. Train a tree.`);
      }
      reply.type(SVG_TYPE);
      return treePicture(model);
    },
  );

  api.delete(
    path,
    {
      schema: {
        tags,
        operationId: "removeModel",
        summary: "Take the model away, and the classes of objects and alerts with it",
        params,
        response: NO_CONTENT,
      },
    },
    async ({ params: { region } }, reply) => {
      await takeModelAway(database, await regionNamed(database, region));
      return reply.code(204).send();
    },
  );
}
