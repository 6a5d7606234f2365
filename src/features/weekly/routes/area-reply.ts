import type { FastifyReply } from "fastify";
import { InputError } from "../../../core/errors.ts";
import { MOST_ITEMS } from "../../../platform/http/limits.ts";
import { answers, CSV, JSON_TYPE } from "../../../platform/http/openapi.ts";
import { cutPage, inFormat, type Paging } from "../../../platform/http/paging.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { type AreaHistory, areaRecord, isAreaColumn } from "../operations/area-history.ts";
import { WEEKLY_COLUMNS } from "../operations/weekly.ts";
import { AreaWeekPage } from "../schemas.ts";

export const AREA_ANSWERS = answers({ [JSON_TYPE]: AreaWeekPage, ...CSV });

const columns = WEEKLY_COLUMNS.filter(isAreaColumn);

export function areaReply(
  reply: FastifyReply,
  query: Paging & { format: string },
  { product, regionName }: GriddedLayer,
  what: string,
  { rows, pixels, sampled = false }: AreaHistory & { sampled?: boolean },
): AreaWeekPage | string {
  if (pixels === 0) {
    throw new InputError(`The ${what} lies outside the region "${regionName}". Longitude comes before latitude.`);
  }
  const records = rows.map((row) => areaRecord(row, product));
  const page = { ...cutPage(reply, records, query, MOST_ITEMS), area_pixels: pixels, sampled };
  return inFormat(reply, page, { format: query.format, name: `${regionName}-${what}-weekly`, columns });
}
