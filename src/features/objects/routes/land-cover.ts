import { NotFoundError } from "../../../core/errors.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, CSV, GEOJSON_TYPE, JSON_TYPE, NO_CONTENT } from "../../../platform/http/openapi.ts";
import { cutPage, inFormat, offerFile } from "../../../platform/http/paging.ts";
import { listClasses } from "../../alerts/sql/alerts.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { addLabel, MOST_LABELS } from "../operations/labels.ts";
import { landCoverSummary } from "../operations/summary.ts";
import {
  ClassNames,
  Label,
  LabelCollection,
  LabelInput,
  LabelPage,
  LabelPath,
  LabelsQuery,
  LandCover,
  ProductQuery,
} from "../schemas.ts";
import { deleteLabels, listLabels } from "../sql/models.ts";

const tags = ["land cover"];
const LABEL_COLUMNS = ["id", "year", "longitude", "latitude", "class"];

function labelFeature(label: Label): LabelCollection["features"][number] {
  return {
    type: "Feature",
    geometry: { type: "Point", coordinates: [label.longitude, label.latitude] },
    properties: label,
  };
}

export function landCoverRoutes(api: Api, { database }: Backend): void {
  api.get(
    `${V1}/classes`,
    {
      schema: {
        tags,
        operationId: "listClasses",
        summary: "The classes that the regions' models know, for filters",
        querystring: RegionPath.partial().strict(),
        response: answers(ClassNames),
      },
    },
    async ({ query }): Promise<ClassNames> => {
      const region = query.region === undefined ? undefined : await regionNamed(database, query.region);
      return { classes: await listClasses(database, region?.id) };
    },
  );

  api.get(
    `${V1}/regions/:region/land-cover`,
    {
      schema: {
        tags,
        operationId: "getLandCover",
        summary: "The years that have objects, the labels by class, and the model with its scores",
        params: RegionPath,
        querystring: ProductQuery,
        response: answers(LandCover),
      },
    },
    async ({ params, query }): Promise<LandCover> =>
      landCoverSummary(database, await regionNamed(database, params.region), query.product),
  );

  api.get(
    `${V1}/regions/:region/labels`,
    {
      schema: {
        tags,
        operationId: "listLabels",
        summary: "The points that a model is trained on",
        params: RegionPath,
        querystring: LabelsQuery,
        response: answers({ [JSON_TYPE]: LabelPage, [GEOJSON_TYPE]: LabelCollection, ...CSV }),
      },
    },
    async ({ params, query }, reply): Promise<LabelPage | LabelCollection | string> => {
      const region = await regionNamed(database, params.region);
      const labels: Label[] = await listLabels(database, region.id, query.year);
      const page = cutPage(reply, labels, query, MOST_LABELS);
      const name = `${region.name}-labels`;
      if (query.format === "geojson") {
        offerFile(reply, GEOJSON_TYPE, `${name}.geojson`);
        return { type: "FeatureCollection", features: page.items.map(labelFeature) };
      }
      return inFormat(reply, page, { ...query, name, columns: LABEL_COLUMNS });
    },
  );

  api.post(
    `${V1}/regions/:region/labels`,
    {
      schema: {
        tags,
        operationId: "addLabel",
        summary: "Label the object under a point, in place of any label that it had",
        params: RegionPath,
        querystring: ProductQuery,
        body: LabelInput,
        response: answers(Label, 201),
      },
    },
    async ({ params, query, body }, reply): Promise<Label> => {
      const label = await addLabel(database, await layerNamed(database, params.region, query.product), body);
      reply.code(201);
      return label;
    },
  );

  api.delete(
    `${V1}/regions/:region/labels/:id`,
    {
      schema: { tags, operationId: "removeLabel", summary: "Remove a label", params: LabelPath, response: NO_CONTENT },
    },
    async ({ params }, reply) => {
      const region = await regionNamed(database, params.region);
      if ((await deleteLabels(database, region.id, [params.id])) === 0) {
        throw new NotFoundError(`"${region.name}" has no label ${params.id}.`);
      }
      return reply.code(204).send();
    },
  );
}
