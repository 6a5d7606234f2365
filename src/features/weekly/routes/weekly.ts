/** The weekly rows of regions and zones, and what follows from them. */
import type { z } from "zod";
import { weekStart } from "../../../core/week.ts";
import type { WeeklyValue } from "../../../core/weekly/seasons.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { MOST_ITEMS } from "../../../platform/http/limits.ts";
import { answers, CSV, JSON_TYPE } from "../../../platform/http/openapi.ts";
import { cutPage, inFormat } from "../../../platform/http/paging.ts";
import { daysOf, oneWeek } from "../../../platform/http/periods.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { RegionPath } from "../../regions/schemas.ts";
import { chooseLayer, type GriddedLayer } from "../../regions/sql/layers.ts";
import { regionNamed, zoneNamed } from "../../regions/sql/regions.ts";
import { loadClearWeeks, SEASON_COLUMNS, seasonRecords, trendRecord } from "../operations/seasons.ts";
import { latestClearWeek, WEEKLY_COLUMNS, type WeeklyRecord, weeklyRecords } from "../operations/weekly.ts";
import * as schemas from "../schemas.ts";

const tags = ["history"];

type Choice = z.output<typeof schemas.TrendQuery>;

/** There is no layer until some imagery has been processed, and then the history is empty. */
async function find(sql: Sql, name: string, choice: Choice): Promise<{ layer?: GriddedLayer; zone: number }> {
  const region = await regionNamed(sql, name);
  const [zone, layer] = await Promise.all([
    zoneNamed(sql, region, choice.zone),
    chooseLayer(sql, region, choice.product),
  ]);
  return { zone, layer };
}

async function clearWeeks(sql: Sql, name: string, choice: Choice): Promise<WeeklyValue[]> {
  const { from, to } = daysOf(choice);
  const { layer, zone } = await find(sql, name, choice);
  return layer ? loadClearWeeks(sql, layer.id, zone, from, to) : [];
}

/** The lowest anomaly first, and those with none last. */
async function rankZones(sql: Sql, layer: GriddedLayer, chosenWeek: number | undefined): Promise<WeeklyRecord[]> {
  const week = chosenWeek ?? (await latestClearWeek(sql, layer));
  const rows =
    week === undefined ? [] : await weeklyRecords(sql, layer, { from: weekStart(week), to: weekStart(week) });
  const rank = ({ anomaly }: WeeklyRecord): number => anomaly ?? Number.MAX_SAFE_INTEGER;
  return rows.filter(({ zone }) => zone !== null).sort((one, other) => rank(one) - rank(other));
}

export function weeklyRoutes(api: Api, { database }: Backend): void {
  const weekPages = answers({ [JSON_TYPE]: schemas.WeekPage, ...CSV });

  api.get(
    `${V1}/regions/:region/weekly`,
    {
      schema: {
        tags,
        operationId: "listWeeks",
        summary: "The weekly history of a region or of one zone",
        params: RegionPath,
        querystring: schemas.WeeklyQuery,
        response: weekPages,
      },
    },
    async ({ params, query }, reply): Promise<schemas.WeekPage | string> => {
      const days = daysOf(query);
      const { layer, zone } = await find(database, params.region, query);
      const rows = layer ? await weeklyRecords(database, layer, { zone, ...days }) : [];
      const name = [params.region, query.zone ?? [], "weekly"].flat().join("-");
      return inFormat(reply, cutPage(reply, rows, query, MOST_ITEMS), { ...query, name, columns: WEEKLY_COLUMNS });
    },
  );

  api.get(
    `${V1}/regions/:region/weekly/zones`,
    {
      schema: {
        tags,
        operationId: "rankZones",
        summary: "Every zone in one week, the lowest anomaly first",
        params: RegionPath,
        querystring: schemas.ZonesQuery,
        response: weekPages,
      },
    },
    async ({ params, query }, reply): Promise<schemas.WeekPage | string> => {
      const { layer } = await find(database, params.region, query);
      const rows = layer ? await rankZones(database, layer, query.week && oneWeek(query.week)) : [];
      const name = `${params.region}-zones`;
      return inFormat(reply, cutPage(reply, rows, query, MOST_ITEMS), { ...query, name, columns: WEEKLY_COLUMNS });
    },
  );

  api.get(
    `${V1}/regions/:region/seasons`,
    {
      schema: {
        tags,
        operationId: "listSeasons",
        summary: "Each year's start, peak and end of season",
        params: RegionPath,
        querystring: schemas.WeeklyQuery,
        response: answers({ [JSON_TYPE]: schemas.SeasonPage, ...CSV }),
      },
    },
    async ({ params, query }, reply): Promise<schemas.SeasonPage | string> => {
      const page = cutPage(reply, seasonRecords(await clearWeeks(database, params.region, query)), query);
      return inFormat(reply, page, { ...query, name: `${params.region}-seasons`, columns: SEASON_COLUMNS });
    },
  );

  api.get(
    `${V1}/regions/:region/trend`,
    {
      schema: {
        tags,
        operationId: "getTrend",
        summary: "The long-term trend: seasonal Mann-Kendall, and Sen's slope",
        params: RegionPath,
        querystring: schemas.TrendQuery,
        response: answers(schemas.Trend),
      },
    },
    async ({ params, query }): Promise<schemas.Trend> => trendRecord(await clearWeeks(database, params.region, query)),
  );
}
