import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, NO_CONTENT } from "../../../platform/http/openapi.ts";
import { settingsRecord } from "../../regions/routes/settings.ts";
import { RegionPath, RegionSettings } from "../../regions/schemas.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { applySettings, removeRegion } from "../operations/regions.ts";
import { SettingsInput } from "../schemas.ts";

const tags = ["regions"];

export function setupRoutes(api: Api, { database, store }: Backend): void {
  api.patch(
    `${V1}/regions/:region/settings`,
    {
      schema: {
        tags,
        operationId: "changeSettings",
        summary: "Change a region's settings, and have its alerts computed again from the stored tiles",
        params: RegionPath,
        body: SettingsInput,
        response: answers(RegionSettings),
      },
    },
    ({ params, body: { min_area_ha: minAreaHa, ...others } }): Promise<RegionSettings> =>
      database.transaction(async (sql) =>
        settingsRecord(await applySettings(sql, await regionNamed(sql, params.region), { ...others, minAreaHa })),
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
