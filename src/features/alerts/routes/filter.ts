import type { z } from "zod";
import { UsageError } from "../../../core/errors.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { chooseLayer } from "../../regions/sql/layers.ts";
import { regionNamed, zoneNamed } from "../../regions/sql/regions.ts";
import { coversNamed } from "../operations/class-filter.ts";
import { alertNumbered } from "../operations/evidence.ts";
import type { ALERT_FILTERS } from "../schemas.ts";
import { type AlertFilter, NOT_DISMISSED } from "../sql/alerts.ts";

/** A name that does not exist is refused, since an empty list would read as "no change". */
export async function filterOf(sql: Sql, query: z.output<z.ZodObject<typeof ALERT_FILTERS>>): Promise<AlertFilter> {
  const region = query.region === undefined ? undefined : await regionNamed(sql, query.region);
  if (query.zone !== undefined && !region) {
    throw new UsageError("A zone belongs to a region: give region as well.");
  }
  if (region && query.product !== undefined) {
    await chooseLayer(sql, region, query.product);
  }
  if (query.part_of !== undefined) {
    await alertNumbered(sql, query.part_of);
  }
  return {
    regionId: region?.id,
    product: query.product?.toLowerCase(),
    zone: region && query.zone !== undefined ? await zoneNamed(sql, region, query.zone) : undefined,
    kinds: query.kind,
    statuses: query.status ?? ["provisional", "confirmed", "ended"],
    reviews: query.review ?? (query.notable ? NOT_DISMISSED : undefined),
    direction: query.direction,
    causes: query.cause,
    notable: query.notable,
    partOf: query.part_of,
    landCovers:
      query.land_cover === undefined ? undefined : await coversNamed(sql, region, query.land_cover.split(",")),
    minSeverity: query.min_severity,
    minAreaHa: query.min_area_ha,
    box: query.bbox,
  };
}
