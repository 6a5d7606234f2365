import { pixelMetres } from "../../../core/geo/pixel-space.ts";
import { productOf } from "../../../core/products/table.ts";
import { roundTo } from "../../../core/rounding.ts";
import { formatWeek } from "../../../core/week.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers } from "../../../platform/http/openapi.ts";
import { cutPage } from "../../../platform/http/paging.ts";
import { ListQuery } from "../../../platform/http/schemas.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { cachedPlaces } from "../../regions/routes/places.ts";
import { settingsRecord } from "../../regions/routes/settings.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { hasGrid, listLayers } from "../../regions/sql/layers.ts";
import { listRegions, type Region, regionNamed } from "../../regions/sql/regions.ts";
import { latestClearWeek } from "../../weekly/operations/weekly.ts";
import { regionOverview } from "../operations/overview.ts";
import { regionStatus } from "../operations/status.ts";
import { Region as RegionDetail, RegionPage, type RegionSummary } from "../schemas.ts";

const tags = ["regions"];

async function productsOf(sql: Sql, region: Region): Promise<RegionDetail["products"]> {
  const layers = (await listLayers(sql, region.id)).filter(hasGrid);
  return Promise.all(
    layers.map(async (layer) => {
      const week = await latestClearWeek(sql, layer);
      return {
        id: layer.product,
        title: productOf(layer).title,
        pixel_m: roundTo(pixelMetres(layer.grid), 1),
        latest_clear_week: week === undefined ? null : formatWeek(week),
      };
    }),
  );
}

export function regionRoutes(api: Api, { database, queryThread }: Backend): void {
  const placesOf = cachedPlaces();

  api.get(
    `${V1}/regions`,
    {
      schema: {
        tags,
        operationId: "listRegions",
        summary: "Every region, with what tells whether it is all right",
        querystring: ListQuery,
        response: answers(RegionPage),
      },
    },
    async ({ query }, reply): Promise<RegionPage> => {
      const page = cutPage(reply, await listRegions(database), query);
      const items: RegionSummary[] = [];
      // One by one, so that a long list leaves connections for the pipeline.
      for (const region of page.items) {
        items.push(await regionOverview(database, region, await regionStatus(database, region)));
      }
      return { ...page, items };
    },
  );

  api.get(
    `${V1}/regions/:region`,
    {
      schema: {
        tags,
        operationId: "getRegion",
        summary: "A region, with its outline, zones, products and status",
        params: RegionPath,
        response: answers(RegionDetail),
      },
    },
    async ({ params }, reply): Promise<RegionDetail> => {
      const region = await regionNamed(database, params.region);
      const status = await regionStatus(database, region);
      return {
        ...(await regionOverview(database, region, status)),
        settings: settingsRecord(region),
        zone_field: region.zoneField,
        products: await productsOf(database, region),
        status,
        ...(await placesOf({ sql: database, run: queryThread.for(reply) }, region)),
      };
    },
  );
}
