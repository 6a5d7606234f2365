/** OGC API Features: the features themselves. */
import type { FastifyReply } from "fastify";
import { NotFoundError } from "../../../core/errors.ts";
import { clipShape } from "../../../core/geo/clip.ts";
import type { Box } from "../../../core/geo/geometry.ts";
import { containsPoint, rewind } from "../../../core/geo/shape.ts";
import { roundTo } from "../../../core/rounding.ts";
import type { Api, Backend } from "../../../platform/http/api.ts";
import { MOST_ITEMS } from "../../../platform/http/limits.ts";
import { answers, GEOJSON_TYPE } from "../../../platform/http/openapi.ts";
import { cutPage, linkAgain, pageFrom } from "../../../platform/http/paging.ts";
import { IdPath, type Page } from "../../../platform/http/schemas.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { alertNumbered } from "../../alerts/operations/evidence.ts";
import { alertFeature } from "../../alerts/operations/records.ts";
import { filterOf } from "../../alerts/routes/filter.ts";
import { countAlerts, defaultKinds, queryAlerts } from "../../alerts/sql/alerts.ts";
import { listRegions, loadShape, type Region } from "../../regions/sql/regions.ts";
import * as schemas from "../schemas.ts";
import { link } from "./collections.ts";

const tags = ["ogc"];
const ALERTS = "/ogc/collections/alerts";
const REGIONS = "/ogc/collections/regions";

function selfLink(reply: FastifyReply): schemas.Link {
  return { rel: "self", type: GEOJSON_TYPE, href: linkAgain(reply.request) };
}

function asItems(reply: FastifyReply, { items, total, next }: Page<object>): object {
  reply.type(GEOJSON_TYPE);
  const links = [selfLink(reply), ...(next ? [{ rel: "next", type: GEOJSON_TYPE, href: next }] : [])];
  return { type: "FeatureCollection", numberMatched: total, numberReturned: items.length, links, features: items };
}

function asItem(reply: FastifyReply, feature: object, collection: string): object {
  reply.type(GEOJSON_TYPE);
  return { ...feature, links: [selfLink(reply), link(reply.request, "collection", collection)] };
}

async function regionFeature(sql: Sql, { id, name, hectares, simulated }: Region): Promise<schemas.RegionFeature> {
  const geometry = { type: "MultiPolygon" as const, coordinates: (await loadShape(sql, id)).map(rewind) };
  return { type: "Feature", id, geometry, properties: { name, area_ha: roundTo(hectares, 2), simulated } };
}

async function regionsMeeting(sql: Sql, [west, south, east, north]: Box): Promise<Region[]> {
  const boxes: Box[] = [[west, south, west > east ? 180 : east, north]];
  if (west > east) {
    boxes.push([-180, south, east, north]);
  }
  const met: Region[] = [];
  for (const region of await listRegions(sql)) {
    const shape = await loadShape(sql, region.id);
    // A box may be a mere point, of which clipping leaves nothing.
    if (containsPoint(shape, [west, south]) || boxes.some((box) => clipShape(shape, box).length > 0)) {
      met.push(region);
    }
  }
  return met;
}

export function ogcItemRoutes(api: Api, { database }: Backend): void {
  const oneItem = { tags, params: IdPath, querystring: schemas.FormatQuery };

  api.get(
    `${ALERTS}/items`,
    {
      schema: {
        tags,
        operationId: "listAlertFeatures",
        summary: "Alerts as features, the most severe first",
        querystring: schemas.AlertItemsQuery,
        response: answers({ [GEOJSON_TYPE]: schemas.AlertItems }),
      },
    },
    async ({ query }, reply) => {
      const kind = query.kind ?? defaultKinds({ notable: query.notable, partOf: query.part_of });
      const filter = { ...(await filterOf(database, { ...query, kind })), ...query.datetime };
      const { offset = 0 } = query;
      const limit = Math.min(query.limit, MOST_ITEMS);
      const rows = await queryAlerts(database, filter, { limit, offset, withShapes: true });
      return asItems(reply, pageFrom(reply, rows.map(alertFeature), offset, await countAlerts(database, filter)));
    },
  );

  api.get(
    `${ALERTS}/items/:id`,
    {
      schema: {
        ...oneItem,
        operationId: "getAlertFeature",
        summary: "An alert as a feature",
        response: answers({ [GEOJSON_TYPE]: schemas.AlertItem }),
      },
    },
    async ({ params }, reply) => asItem(reply, alertFeature(await alertNumbered(database, params.id)), ALERTS),
  );

  api.get(
    `${REGIONS}/items`,
    {
      schema: {
        tags,
        operationId: "listRegionFeatures",
        summary: "Regions as features, with their exact boundaries",
        querystring: schemas.ItemsQuery,
        response: answers({ [GEOJSON_TYPE]: schemas.RegionItems }),
      },
    },
    async ({ query }, reply) => {
      const regions = query.bbox ? await regionsMeeting(database, query.bbox) : await listRegions(database);
      const page = cutPage(reply, regions, { limit: Math.min(query.limit, MOST_ITEMS), offset: query.offset });
      const items = await Promise.all(page.items.map((region) => regionFeature(database, region)));
      return asItems(reply, { ...page, items });
    },
  );

  api.get(
    `${REGIONS}/items/:id`,
    {
      schema: {
        ...oneItem,
        operationId: "getRegionFeature",
        summary: "A region as a feature",
        response: answers({ [GEOJSON_TYPE]: schemas.RegionItem }),
      },
    },
    async ({ params }, reply) => {
      const region = (await listRegions(database)).find(({ id }) => id === params.id);
      if (!region) {
        throw new NotFoundError(`No region has the id ${params.id}.`);
      }
      return asItem(reply, await regionFeature(database, region), REGIONS);
    },
  );
}
