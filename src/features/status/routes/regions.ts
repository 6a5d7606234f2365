import { roundTo } from "../../../core/rounding.ts";
import { formatWeek } from "../../../core/week.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, NO_CONTENT } from "../../../platform/http/openapi.ts";
import { cutPage } from "../../../platform/http/paging.ts";
import { RegionPath } from "../../../platform/http/schemas.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { pixelMetres } from "../../maps/operations/layout.ts";
import { rememberPlaces } from "../../regions/routes/places.ts";
import * as schemas from "../../regions/schemas.ts";
import { hasGrid, listLayers, productOf } from "../../regions/sql/layers.ts";
import { listRegions, type Region, regionNamed } from "../../regions/sql/regions.ts";
import { applySettings, removeRegion } from "../../setup/operations/regions.ts";
import { latestClearWeek, regionOverview } from "../operations/overview.ts";
import { regionStatus } from "../operations/status.ts";

const tags = ["regions"];

function settingsOf({ sensitivity, minAreaHa, objects }: Region): schemas.RegionSettings {
  return { sensitivity, min_area_ha: minAreaHa, objects };
}

async function productsOf(sql: Sql, region: Region): Promise<schemas.Region["products"]> {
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

export function regionRoutes(api: Api, { database, store, clerk }: Backend): void {
  const placesOf = rememberPlaces();

  api.get(
    `${V1}/regions`,
    {
      schema: {
        tags,
        operationId: "listRegions",
        summary: "Every region, with what tells whether it is all right",
        querystring: schemas.ListQuery,
        response: answers(schemas.RegionPage),
      },
    },
    async ({ query }, reply): Promise<schemas.RegionPage> => {
      const page = cutPage(reply, await listRegions(database), query);
      const items: schemas.RegionSummary[] = [];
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
        response: answers(schemas.Region),
      },
    },
    async ({ params }, reply): Promise<schemas.Region> => {
      const region = await regionNamed(database, params.region);
      const status = await regionStatus(database, region);
      return {
        ...(await regionOverview(database, region, status)),
        settings: settingsOf(region),
        zone_field: region.zoneField,
        products: await productsOf(database, region),
        status,
        ...(await placesOf({ sql: database, run: clerk.for(reply) }, region)),
      };
    },
  );

  api.patch(
    `${V1}/regions/:region/settings`,
    {
      schema: {
        tags,
        operationId: "changeSettings",
        summary: "Change a region's settings, and have its alerts computed again from the stored tiles",
        params: RegionPath,
        body: schemas.SettingsInput,
        response: answers(schemas.RegionSettings),
      },
    },
    ({ params, body: { min_area_ha: minAreaHa, ...others } }): Promise<schemas.RegionSettings> =>
      database.transaction(async (sql) =>
        settingsOf(await applySettings(sql, await regionNamed(sql, params.region), { ...others, minAreaHa })),
      ),
  );

  api.delete(
    `${V1}/regions/:region`,
    {
      schema: {
        tags,
        operationId: "removeRegion",
        summary: "Remove a region, with its history, alerts and stored tiles",
        params: RegionPath,
        response: NO_CONTENT,
      },
    },
    async ({ params }, reply) => {
      await removeRegion(database, store, await regionNamed(database, params.region));
      return reply.code(204).send();
    },
  );
}
