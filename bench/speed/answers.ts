/** A fast run counts only if its results are right. */
import { equal, ok } from "node:assert/strict";
import type { Position, Shape } from "../../src/core/geo/geometry.ts";
import { containsPoint } from "../../src/core/geo/shape.ts";
import { groupBy } from "../../src/core/groups.ts";
import { type Day, formatWeek, weekOf } from "../../src/core/week.ts";
import type { WeeklyRecord } from "../../src/features/weekly/operations/weekly.ts";
import type { Instance } from "./instance.ts";

/** A granule's clear pixels in the region, and the sum of their NDVI, by plain arithmetic on its numbers. */
export interface Known {
  day: Day;
  pixels: number;
  sum: number;
}

interface AlertFeature {
  properties: { kind: string; direction: string; status: string; started_on: Day };
  geometry: { coordinates: Shape };
}

/** Rows have four decimals. */
const TOLERANCE = 0.0005;

export function knownOf(clearNdvi: Float64Array): Omit<Known, "day"> {
  return { pixels: clearNdvi.length, sum: clearNdvi.reduce((sum, value) => sum + value, 0) };
}

/** Every week with a clear pixel, and no other, must have the given mean over all its observations. */
export async function checkMeans(instance: Instance, region: string, means: Map<string, number>): Promise<void> {
  const rows = await instance.json<WeeklyRecord[]>("weekly", region, "--format", "json");
  const clear = rows.filter((row) => row.pixels > 0);
  equal(clear.length, means.size, `${clear.length} weeks have a clear pixel, and ${means.size} should.`);
  for (const { week, pooled_mean } of clear) {
    const error = Math.abs(Number(pooled_mean) - Number(means.get(week)));
    ok(error <= TOLERANCE, `The mean of ${week} is ${pooled_mean}, and should be ${means.get(week)}.`);
  }
}

export function checkWeeks(instance: Instance, region: string, known: Known[]): Promise<void> {
  const seen = known.filter(({ pixels }) => pixels > 0);
  const means = new Map<string, number>();
  for (const [week, granules] of groupBy(seen, ({ day }) => formatWeek(weekOf(day)))) {
    const total = (field: "sum" | "pixels"): number => granules.reduce((sum, granule) => sum + granule[field], 0);
    means.set(week, total("sum") / total("pixels"));
  }
  return checkMeans(instance, region, means);
}

/** A patch of loss that began on or after `since` must cover the place. */
export async function checkLoss(instance: Instance, region: string, place: Position, since: Day): Promise<void> {
  const { features } = await instance.json<{ features: AlertFeature[] }>("alerts", region, "--format", "geojson");
  const covers = ({ properties: { kind, direction, status, started_on }, geometry }: AlertFeature): boolean =>
    kind === "patch" &&
    direction === "loss" &&
    status !== "retracted" &&
    started_on >= since &&
    containsPoint(geometry.coordinates, place);
  ok(features.some(covers), `None of ${features.length} alerts is the loss at ${place} since ${since}.`);
}
