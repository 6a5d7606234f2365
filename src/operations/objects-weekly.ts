import { tileWindow } from "../core/geo/grid.ts";
import { groupBy } from "../core/groups.ts";
import { countRuns } from "../core/raster/runs.ts";
import { decodeRuns, WHOLE_REGION } from "../core/raster/zone-masks.ts";
import { roundTo } from "../core/rounding.ts";
import { type Day, formatWeek, weekOf, weekStart } from "../core/week.ts";
import type { GriddedLayer } from "../db/layers.ts";
import type { ObjectRow } from "../db/objects-reads.ts";
import { loadObservations } from "../db/observations.ts";
import type { Sql } from "../db/sql.ts";
import { queryWeeks } from "../db/weeks.ts";
import type { WorkerPool } from "../pipeline/pool.ts";
import { objectWeeks } from "../pipeline/tasks/object-weeks.ts";
import type { TileStore } from "../store/store.ts";

export type ObjectWeek = { week: string; start: Day; ndvi_mean: number | null; pixels: number; coverage: number };

export const OBJECT_WEEK_COLUMNS: (keyof ObjectWeek)[] = ["week", "start", "ndvi_mean", "pixels", "coverage"];

/**
 * The weekly NDVI of an object's pixels in every year, not just its own, defined as a region's is. The object comes
 * from `objectWithId` or `objectsAt`. Given a pool, the pixel work is done there.
 */
export async function objectWeekly(
  { database, store, pool }: { database: Sql; store: TileStore; pool?: Pick<WorkerPool, "run"> },
  layer: GriddedLayer,
  object: ObjectRow,
  { from, to }: { from?: Day; to?: Day } = {},
): Promise<ObjectWeek[]> {
  const fromWeek = from ? weekOf(from) : 0;
  const toWeek = to ? weekOf(to) : undefined;
  const observations = await loadObservations(database, layer.id, [{ tile: object.tile, fromWeek }], toWeek);
  const observed = groupBy(observations, ({ week }) => week);
  const { width, height } = tileWindow(layer.grid, object.tile);
  const input = {
    pixels: new Uint8Array(object.pixels as Uint8Array),
    tilePixels: width * height,
    weeks: [...observed.values()].map((ofWeek) => ofWeek.map(({ slice }) => slice)),
  };
  const means = await (pool ? pool.run("objectWeeks", input) : objectWeeks(input, store));
  const byWeek = new Map([...observed.keys()].map((week, at) => [week, means[at]]));
  const withGranules = await queryWeeks(database, layer.id, { zone: WHOLE_REGION, fromWeek, toWeek });
  const weeks = [...new Set([...withGranules.map(({ week }) => week), ...byWeek.keys()])];
  const size = countRuns(decodeRuns(input.pixels));
  return weeks
    .sort((one, other) => one - other)
    .map((week) => {
      const { mean, pixels } = byWeek.get(week) ?? { mean: 0, pixels: 0 };
      const figures = { ndvi_mean: pixels > 0 ? roundTo(mean, 4) : null, pixels, coverage: roundTo(pixels / size, 4) };
      return { week: formatWeek(week), start: weekStart(week), ...figures };
    });
}
