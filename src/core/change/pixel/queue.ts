import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { createSummary, holdMonth, learnMonth } from "./learning.ts";
import { monthOf, monthOfYear, timeInMonth } from "./month.ts";
import { type Memory, QUEUE_WEEKS, type Queue } from "./state.ts";

/** A dip this deep is surely a cloud, and a shallower one is that share of a cloud. */
export const CLOUD_DIP = 0.2;

const WHOLE_DIP = CLOUD_DIP * NDVI_SCALE;

/** A neighbour further off than a month may be greener for good reason: by this much a week, × `NDVI_SCALE`. */
const NEAR_WEEKS = 4;
const DRIFT_PER_WEEK = 100;

/** Below any neighbour's value, however far off. */
const NO_NEIGHBOUR = -1_000_000_000;

/** One pixel's clear observations in the queue and in the week at hand. */
const values = new Int32Array(QUEUE_WEEKS + 1);
const weeks = new Int32Array(QUEUE_WEEKS + 1);
const times = new Float64Array(QUEUE_WEEKS + 1);
const summary = createSummary();

export function latestWeek(queue: Queue): Week | undefined {
  return queue.length[0] > 0 ? queue.weeks[queue.length[0] - 1] : undefined;
}

export function enqueue(queue: Queue, week: Week, composite: NdviPixels): void {
  queue.ndvi.set(composite, queue.length[0] * composite.length);
  queue.weeks[queue.length[0]++] = week;
}

function lessDrift(value: number, weeksAway: number): number {
  return value - DRIFT_PER_WEEK * Math.max(0, weeksAway - NEAR_WEEKS);
}

/**
 * Cloud only lowers NDVI, and is gone again. So an observation is taken for cloud as far as it lies below both the
 * last good one and the better of the next two. A step or a season's slope has no such dip, and no baseline is needed.
 */
function dipAt(queue: Queue, pixel: number, index: number, count: number): number {
  let later = NO_NEIGHBOUR;
  for (let next = index + 1; next < count && next <= index + 2; next++) {
    later = Math.max(later, lessDrift(values[next], weeks[next] - weeks[index]));
  }
  const previous = queue.previous[pixel];
  const earlier = previous === NO_DATA ? later : lessDrift(previous, weeks[index] - queue.previousWeek[pixel]);
  return Math.max(0, Math.min(earlier, later === NO_NEIGHBOUR ? earlier - WHOLE_DIP / 2 : later) - values[index]);
}

/** Summarises the first `inMonth` of the `count` gathered observations, leaving out those before `from`. */
function summarise(queue: Queue, pixel: number, inMonth: number, count: number, from: Week): void {
  let observations = 0;
  let filled = 0;
  let dips = 0;
  let time = 0;
  for (let index = 0; index < inMonth; index++) {
    const dip = dipAt(queue, pixel, index, count);
    if (dip < WHOLE_DIP / 2) {
      queue.previous[pixel] = values[index];
      queue.previousWeek[pixel] = weeks[index];
    }
    if (weeks[index] >= from) {
      observations++;
      filled += values[index] + dip;
      dips += Math.min(dip, WHOLE_DIP);
      time += times[index];
    }
  }
  const each = 1 / observations;
  summary.observations = observations;
  summary.ndvi = filled * each * (1 / NDVI_SCALE);
  summary.cloud = dips * each * (1 / WHOLE_DIP);
  summary.time = time * each;
}

function learnOldestMonth({ pixels, queue, seasons, events }: Memory, week: Week, composite: NdviPixels): void {
  const queued = queue.length[0];
  const month = monthOf(queue.weeks[0]);
  const ofYear = monthOfYear(month);
  const slotTimes = Array.from(queue.weeks.subarray(0, queued))
    .filter((queuedWeek) => monthOf(queuedWeek) === month)
    .map(timeInMonth);
  const slots = slotTimes.length;
  for (let pixel = 0; pixel < pixels; pixel++) {
    let count = 0;
    let inMonth = 0;
    for (let slot = 0; slot <= queued && count < inMonth + 2; slot++) {
      const value = slot < queued ? queue.ndvi[slot * pixels + pixel] : composite[pixel];
      if (value !== NO_DATA) {
        values[count] = value;
        weeks[count++] = slot < queued ? queue.weeks[slot] : week;
        if (slot < slots) {
          times[inMonth++] = slotTimes[slot];
        }
      }
    }
    if (inMonth === 0) {
      continue;
    }
    if (events.direction[pixel] !== 0 && events.started[pixel] <= weeks[inMonth - 1]) {
      summarise(queue, pixel, inMonth, count, events.started[pixel]);
      holdMonth(seasons, pixel, ofYear, summary);
    } else {
      summarise(queue, pixel, inMonth, count, weeks[0]);
      learnMonth(seasons, pixel, ofYear, summary);
    }
  }
  queue.ndvi.copyWithin(0, slots * pixels, queued * pixels);
  queue.weeks.copyWithin(0, slots, queued);
  queue.length[0] -= slots;
}

/**
 * Learns the months before last. By then it shows which dips were clouds and which began an event; and since they are
 * two months behind, this year's weather never reaches this month's forecast.
 */
export function learnQueuedMonths(memory: Memory, week: Week, composite: NdviPixels): void {
  while (memory.queue.length[0] > 0 && monthOf(memory.queue.weeks[0]) < monthOf(week) - 1) {
    learnOldestMonth(memory, week, composite);
  }
}
