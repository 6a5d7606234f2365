import { decodeRuns, WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { type Day, weekOf } from "../../../core/week.ts";
import type { QueryContext } from "../../../platform/threads/pool.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { type AreaRecord, areaHistory, areaRecord } from "../../weekly/operations/area-history.ts";
import type { ObjectRow } from "../sql/objects.ts";

export type ObjectWeek = Pick<AreaRecord, "week" | "start" | "ndvi_mean" | "pixels" | "coverage">;

export const OBJECT_WEEK_COLUMNS: (keyof ObjectWeek)[] = ["week", "start", "ndvi_mean", "pixels", "coverage"];

/** The weekly NDVI of an object's pixels in every year, not just its own. It comes from `objectWithId` or `objectsAt`. */
export async function objectWeekly(
  context: QueryContext,
  layer: GriddedLayer,
  object: ObjectRow,
  { from, to }: { from?: Day; to?: Day } = {},
): Promise<ObjectWeek[]> {
  const mask = { tile: object.tile, zone: WHOLE_REGION, runs: decodeRuns(object.pixels as Uint8Array) };
  const span = { fromWeek: from ? weekOf(from) : undefined, toWeek: to ? weekOf(to) : undefined };
  const { rows } = await areaHistory(context, layer, [mask], span);
  return rows.map((row) => {
    const { week, start, ndvi_mean, pixels, coverage } = areaRecord(row, layer.product);
    return { week, start, ndvi_mean, pixels, coverage };
  });
}
