/** OGC API Features: the landing page and the collections. */
import type { FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Box } from "../../../core/geo/geometry.ts";
import { boxOfShape, uniteBoxes } from "../../../core/geo/shape.ts";
import type { Api, Backend } from "../../../platform/http/api.ts";
import { answers, GEOJSON_TYPE, JSON_TYPE, OPENAPI_TYPE } from "../../../platform/http/openapi.ts";
import { linkTo } from "../../../platform/http/paging.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { readAlertExtent } from "../../alerts/sql/alerts.ts";
import { listRegions, loadShape } from "../../regions/sql/regions.ts";
import { Collection, Collections, Conformance, FormatQuery, Landing, type Link } from "../schemas.ts";

const CLASSES = ["core", "oas30", "geojson"].map(
  (name) => `http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/${name}`,
);
const CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";

async function readRegionExtent(sql: Sql): Promise<Box | undefined> {
  const boxes: Box[] = [];
  for (const { id } of await listRegions(sql)) {
    boxes.push(boxOfShape(await loadShape(sql, id)));
  }
  return boxes.length > 0 ? uniteBoxes(boxes) : undefined;
}

const COLLECTIONS = {
  alerts: { title: "Alerts", description: "Patches of vegetation that changed.", readExtent: readAlertExtent },
  regions: { title: "Regions", description: "The boundaries that are watched.", readExtent: readRegionExtent },
};

export function link(request: FastifyRequest, rel: string, path: string, type: string = JSON_TYPE): Link {
  return { rel, type, href: linkTo(request, path) };
}

async function describe(request: FastifyRequest, sql: Sql, id: keyof typeof COLLECTIONS): Promise<Collection> {
  const { readExtent, ...words } = COLLECTIONS[id];
  const box = await readExtent(sql);
  const path = `/ogc/collections/${id}`;
  return {
    id,
    ...words,
    itemType: "feature",
    extent: box && { spatial: { bbox: [box], crs: CRS84 } },
    links: [link(request, "self", path), link(request, "items", `${path}/items`, GEOJSON_TYPE)],
  };
}

export function ogcRoutes(api: Api, { database }: Backend): void {
  const schema = { tags: ["ogc"], querystring: FormatQuery };

  api.get(
    "/ogc",
    { schema: { ...schema, operationId: "getLandingPage", summary: "The landing page", response: answers(Landing) } },
    async (request): Promise<z.infer<typeof Landing>> => ({
      title: "Leafwatch",
      description: "Alerts of vegetation change, and the regions that are watched.",
      links: [
        link(request, "self", "/ogc"),
        link(request, "service-desc", "/openapi.json", OPENAPI_TYPE),
        link(request, "conformance", "/ogc/conformance"),
        link(request, "data", "/ogc/collections"),
      ],
    }),
  );

  api.get(
    "/ogc/conformance",
    {
      schema: { ...schema, operationId: "getConformance", summary: "The classes met", response: answers(Conformance) },
    },
    async () => ({ conformsTo: CLASSES }),
  );

  api.get(
    "/ogc/collections",
    {
      schema: { ...schema, operationId: "listCollections", summary: "The collections", response: answers(Collections) },
    },
    async (request): Promise<z.infer<typeof Collections>> => ({
      collections: [await describe(request, database, "alerts"), await describe(request, database, "regions")],
      links: [link(request, "self", "/ogc/collections")],
    }),
  );

  for (const id of ["alerts", "regions"] as const) {
    const { title, description: summary } = COLLECTIONS[id];
    api.get(
      `/ogc/collections/${id}`,
      { schema: { ...schema, operationId: `describe${title}`, summary, response: answers(Collection) } },
      (request) => describe(request, database, id),
    );
  }
}
