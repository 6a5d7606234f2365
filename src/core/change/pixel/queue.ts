import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { WEEKS_PER_YEAR, type Week } from "../../week.ts";
import { type InfraredMemory, NO_SWIR, SWIR_SHIFT } from "./infrared-state.ts";
import { createSummary, holdMonth, learnMonth } from "./learning.ts";
import { MONTHS, monthOf, monthOfYear } from "./month.ts";
import { CLOUD_SCALE, type Memory, QUEUE_WEEKS, type Queue, queueStride } from "./state.ts";

/** A dip this deep is surely a cloud, and a shallower one is that share of a cloud. */
export const CLOUD_DIP = 0.2;

/** Over forest with no cloud mask, cloud took this share as much from NBR as from NDVI. */
const SWIR_PER_DIP = 0.4;

const WHOLE_DIP = Math.round(CLOUD_DIP * NDVI_SCALE);
const HALF_DIP = WHOLE_DIP >> 1;
const PER_DIP = 1 / WHOLE_DIP;
const PER_NDVI = 1 / NDVI_SCALE;
const MONTHS_PER_WEEK = MONTHS / WEEKS_PER_YEAR;

/** A neighbour further off than a month may be greener for good reason: by this much a week, × `NDVI_SCALE`. */
const NEAR_WEEKS = 4;
const DRIFT_PER_WEEK = 100;

/** Below any neighbour's value, however far off. */
const NO_NEIGHBOUR = -1_000_000_000;

/** One pixel's clear observations in the queue and in the week at hand. */
const values = new Int32Array(QUEUE_WEEKS + 1);
const weeks = new Int32Array(QUEUE_WEEKS + 1);
const slotOf = new Int32Array(QUEUE_WEEKS + 1);
const dipOf = new Int32Array(QUEUE_WEEKS + 1);
const summary = createSummary();

export function latestWeek(queue: Queue): Week | undefined {
  return queue.length[0] > 0 ? queue.weeks[queue.length[0] - 1] : undefined;
}

export function enqueue(queue: Queue, week: Week, composite: NdviPixels): void {
  queue.ndvi.set(composite, queue.length[0] * queueStride(composite.length));
  queue.weeks[queue.length[0]++] = week;
}

function lessDrift(value: number, weeksAway: number): number {
  return value - DRIFT_PER_WEEK * Math.max(0, weeksAway - NEAR_WEEKS);
}

/**
 * Summarises the first `inMonth` of the `count` gathered observations, leaving out those before `from`.
 *
 * Cloud only lowers NDVI, and is gone again. So an observation is taken for cloud as far as it lies below both the
 * last good one and the better of the next two. A step or a season's slope has no such dip, and no baseline is needed.
 */
function summarise(queue: Queue, pixel: number, inMonth: number, count: number, from: Week): number {
  let previous = queue.previous[pixel];
  let previousWeek = queue.previousWeek[pixel];
  let observations = 0;
  let filled = 0;
  let dips = 0;
  let sumWeeks = 0;
  for (let index = 0; index < inMonth; index++) {
    const value = values[index];
    const week = weeks[index];
    const next = index + 1 < count ? lessDrift(values[index + 1], weeks[index + 1] - week) : NO_NEIGHBOUR;
    const later = index + 2 < count ? Math.max(next, lessDrift(values[index + 2], weeks[index + 2] - week)) : next;
    const earlier = previous === NO_DATA ? later : lessDrift(previous, week - previousWeek);
    const dip = Math.max(0, Math.min(earlier, later === NO_NEIGHBOUR ? earlier - HALF_DIP : later) - value);
    if (dip < HALF_DIP) {
      previous = value;
      previousWeek = week;
    }
    dipOf[index] = dip;
    if (week >= from) {
      observations++;
      filled += value + dip;
      dips += Math.min(dip, WHOLE_DIP);
      sumWeeks += week;
    }
  }
  queue.previous[pixel] = previous;
  queue.previousWeek[pixel] = previousWeek;
  const each = 1 / observations;
  summary.observations = observations;
  summary.value = filled * each * PER_NDVI;
  summary.time = sumWeeks * each * MONTHS_PER_WEEK - summary.month - 0.5;
  return dips * each * PER_DIP;
}

/** Summarises the short-wave index of the observations that `summarise` has just seen. Gives their mean near infrared. */
function summariseInfrared(
  infrared: InfraredMemory,
  pixel: number,
  stride: number,
  inMonth: number,
  from: Week,
): number {
  let observations = 0;
  let sumSwir = 0;
  let sumNir = 0;
  let sumWeeks = 0;
  for (let index = 0; index < inMonth; index++) {
    const at = slotOf[index] * stride + pixel;
    const swir = infrared.queuedSwir[at];
    if (swir !== NO_SWIR && weeks[index] >= from) {
      observations++;
      sumSwir += (swir << SWIR_SHIFT) + SWIR_PER_DIP * dipOf[index];
      sumNir += infrared.queuedNir[at];
      sumWeeks += weeks[index];
    }
  }
  const each = 1 / observations;
  summary.observations = observations;
  summary.value = sumSwir * each * PER_NDVI;
  summary.time = sumWeeks * each * MONTHS_PER_WEEK - summary.month - 0.5;
  return sumNir * each;
}

/** The oldest month is the first `slots` of the queued weeks. */
function learnOldestMonth(
  memory: Memory,
  infrared: InfraredMemory | undefined,
  slots: number,
  week: Week,
  composite: NdviPixels,
): void {
  const { pixels, queue, seasons, cloud, events } = memory;
  const { ndvi, weeks: queuedWeeks } = queue;
  const queued = queue.length[0];
  const stride = queueStride(pixels);
  const ofYear = monthOfYear(summary.month);
  for (let pixel = 0; pixel < pixels; pixel++) {
    let count = 0;
    let inMonth = 0;
    for (let slot = 0; slot < slots || (slot <= queued && inMonth > 0 && count < inMonth + 2); slot++) {
      const value = slot < queued ? ndvi[slot * stride + pixel] : composite[pixel];
      if (value !== NO_DATA) {
        values[count] = value;
        slotOf[count] = slot;
        weeks[count++] = slot < queued ? queuedWeeks[slot] : week;
        inMonth += slot < slots ? 1 : 0;
      }
    }
    if (inMonth > 0) {
      const isHeld = events.direction[pixel] !== 0 && events.started[pixel] <= weeks[inMonth - 1];
      const from = isHeld ? events.started[pixel] : weeks[0];
      const at = pixel * MONTHS + ofYear;
      const clouds = summarise(queue, pixel, inMonth, count, from);
      if (isHeld) {
        holdMonth(seasons, pixel, ofYear, summary);
      } else {
        cloud[at] += Math.floor(learnMonth(seasons, pixel, ofYear, summary) * (clouds * CLOUD_SCALE - cloud[at]) + 0.5);
      }
      if (infrared) {
        const nir = summariseInfrared(infrared, pixel, stride, inMonth, from);
        if (summary.observations > 0 && isHeld) {
          holdMonth(infrared.seasons, pixel, ofYear, summary);
        } else if (summary.observations > 0) {
          const share = learnMonth(infrared.seasons, pixel, ofYear, summary);
          infrared.nir[at] += Math.floor((infrared.nir[at] > 0 ? share : 1) * (nir - infrared.nir[at]) + 0.5);
        }
      }
    }
  }
}

/**
 * Learns the months before last. By then it shows which dips were clouds and which began an event; and since they are
 * two months behind, this year's weather never reaches this month's forecast.
 */
export function learnQueuedMonths(
  memory: Memory,
  infrared: InfraredMemory | undefined,
  week: Week,
  composite: NdviPixels,
): void {
  const { queue } = memory;
  const stride = queueStride(memory.pixels);
  while (queue.length[0] > 0 && monthOf(queue.weeks[0]) < monthOf(week) - 1) {
    const waiting = queue.weeks.subarray(0, queue.length[0]);
    summary.month = monthOf(waiting[0]);
    const slots = waiting.findLastIndex((queued) => monthOf(queued) === summary.month) + 1;
    learnOldestMonth(memory, infrared, slots, week, composite);
    queue.ndvi.copyWithin(0, slots * stride, waiting.length * stride);
    infrared?.queuedSwir.copyWithin(0, slots * stride, waiting.length * stride);
    infrared?.queuedNir.copyWithin(0, slots * stride, waiting.length * stride);
    queue.weeks.copyWithin(0, slots, waiting.length);
    queue.length[0] -= slots;
  }
}
