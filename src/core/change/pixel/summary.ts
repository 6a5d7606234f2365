/** Sums up the oldest queued month of each pixel, and tells its missed clouds from its ground. */
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../raster/ndvi.ts";
import { WEEKS_PER_YEAR, type Week } from "../../week.ts";
import { BATCH_PIXELS, createSummaries, type MonthSummaries } from "./batch.ts";
import { maxInt, minInt } from "./branchless.ts";
import { CLOUD_DIP } from "./cloud.ts";
import { type InfraredMemory, NO_SWIR, SWIR_SHIFT } from "./infrared-state.ts";
import { holdMonth, holdNir } from "./learning.ts";
import { MONTHS, monthOf, monthOfYear } from "./month.ts";
import { type Memory, QUEUE_WEEKS, queueStride } from "./state.ts";

/** The oldest month is the first `slots` of the queued weeks. The week at hand follows the last of the queue. */
export interface OldestMonth {
  slots: number;
  week: Week;
  composite: NdviPixels;
}

/** Over forest with no cloud mask, cloud took this share as much from NBR as from NDVI. */
const SWIR_PER_DIP = 0.4;

const WHOLE_DIP = Math.round(CLOUD_DIP * NDVI_SCALE);
const HALF_DIP = WHOLE_DIP >> 1;
const PER_DIP = 1 / WHOLE_DIP;
const PER_NDVI = 1 / NDVI_SCALE;
const MONTHS_PER_WEEK = MONTHS / WEEKS_PER_YEAR;
const MISSING = NO_DATA;
const MISSING_SWIR = NO_SWIR;
const SWIR_STEP = 1 << SWIR_SHIFT;

/** A neighbour further off than a month may be greener for good reason: by this much a week, × `NDVI_SCALE`. */
const NEAR_WEEKS = 4;
const DRIFT_PER_WEEK = 100;

/** Below any neighbour's value, however far off. */
const NO_NEIGHBOUR = -1_000_000_000;

/** One pixel's clear observations in the month and the two after it, their weeks, and their places in the queue. */
const values = new Int32Array(QUEUE_WEEKS + 1);
const weeks = new Int32Array(QUEUE_WEEKS + 1);
const places = new Int32Array(QUEUE_WEEKS + 1);

const summaries = { ndvi: createSummaries(), swir: createSummaries() };
const NO_BANDS = { queuedSwir: new Int8Array(0), queuedNir: new Uint8Array(0) };

function lessDrift(value: number, weeksAway: number): number {
  return weeksAway > NEAR_WEEKS ? value - DRIFT_PER_WEEK * (weeksAway - NEAR_WEEKS) : value;
}

/**
 * Summarises the batch of pixels that begins at `fromPixel`, and holds back the months that are part of an event. The
 * next call overwrites the result. It is the detector's hottest loop, and is left in one piece for speed.
 *
 * Cloud only lowers NDVI, and is gone again. So an observation is taken for cloud as far as it lies below both the
 * last good one and the better of the next two. A step or a season's slope has no such dip, and no baseline is needed.
 */
export function summariseBatch(
  { pixels, queue, seasons, events }: Memory,
  infrared: InfraredMemory | undefined,
  { slots, week: weekAtHand, composite }: OldestMonth,
  fromPixel: number,
): Record<"ndvi" | "swir", MonthSummaries> {
  const { ndvi, weeks: queuedWeeks, previous: previousOf, previousWeek: previousWeekOf } = queue;
  const { direction, started } = events;
  const { queuedSwir, queuedNir } = infrared ?? NO_BANDS;
  const { ndvi: ofNdvi, swir: ofSwir } = summaries;
  const hasBands = infrared !== undefined;
  const queued = queue.length[0];
  const stride = queueStride(pixels) | 0;
  const month = monthOf(queuedWeeks[0]);
  const ofYear = monthOfYear(month);
  const toPixel = Math.min(pixels, fromPixel + BATCH_PIXELS);
  ofNdvi.count = 0;
  ofSwir.count = 0;
  for (let pixel = fromPixel; pixel < toPixel; pixel++) {
    let count = 0;
    let slot = 0;
    for (let at = pixel; slot < slots; slot++, at += stride) {
      const value = ndvi[at];
      if (value !== MISSING) {
        values[count] = value;
        places[count] = at;
        weeks[count++] = queuedWeeks[slot];
      }
    }
    const inMonth = count;
    if (inMonth === 0) {
      continue;
    }
    for (; slot <= queued && count < inMonth + 2; slot++) {
      const value = slot < queued ? ndvi[slot * stride + pixel] : composite[pixel];
      if (value !== MISSING) {
        values[count] = value;
        weeks[count++] = slot < queued ? queuedWeeks[slot] : weekAtHand;
      }
    }

    const isHeld = direction[pixel] !== 0 && started[pixel] <= weeks[inMonth - 1];
    const from = isHeld ? started[pixel] : weeks[0];
    let previous = previousOf[pixel];
    let previousWeek = previousWeekOf[pixel];
    let observations = 0;
    let filled = 0;
    let dips = 0;
    let sumWeeks = 0;
    let swirObservations = 0;
    let sumSwir = 0;
    let swirDips = 0;
    let sumNir = 0;
    let swirWeeks = 0;
    for (let index = 0; index < inMonth; index++) {
      const value = values[index];
      const week = weeks[index];
      const next = index + 1 < count ? lessDrift(values[index + 1], weeks[index + 1] - week) : NO_NEIGHBOUR;
      const later = index + 2 < count ? maxInt(next, lessDrift(values[index + 2], weeks[index + 2] - week)) : next;
      const earlier = previous === MISSING ? later : lessDrift(previous, week - previousWeek);
      const dip = maxInt(0, minInt(earlier, later === NO_NEIGHBOUR ? earlier - HALF_DIP : later) - value);
      if (dip < HALF_DIP) {
        previous = value;
        previousWeek = week;
      }
      if (week >= from) {
        observations++;
        filled += value + dip;
        dips += Math.min(dip, WHOLE_DIP);
        sumWeeks += week;
        const swir = hasBands ? queuedSwir[places[index]] : MISSING_SWIR;
        if (swir !== MISSING_SWIR) {
          swirObservations++;
          sumSwir += swir;
          swirDips += dip;
          sumNir += queuedNir[places[index]];
          swirWeeks += week;
        }
      }
    }
    previousOf[pixel] = previous;
    previousWeekOf[pixel] = previousWeek;

    const each = 1 / observations;
    if (isHeld) {
      holdMonth(seasons, pixel, ofYear, filled * each * PER_NDVI);
    } else {
      const index = ofNdvi.count++;
      ofNdvi.pixels[index] = pixel;
      ofNdvi.observations[index] = observations;
      ofNdvi.value[index] = filled * each * PER_NDVI;
      ofNdvi.time[index] = sumWeeks * each * MONTHS_PER_WEEK - month - 0.5;
      ofNdvi.companion[index] = dips * each * PER_DIP;
    }
    if (infrared && swirObservations > 0) {
      const each = 1 / swirObservations;
      const value = (sumSwir * SWIR_STEP + SWIR_PER_DIP * swirDips) * each * PER_NDVI;
      if (isHeld) {
        holdMonth(infrared.seasons, pixel, ofYear, value);
        holdNir(infrared, pixel, ofYear, sumNir * each);
      } else {
        const index = ofSwir.count++;
        ofSwir.pixels[index] = pixel;
        ofSwir.observations[index] = swirObservations;
        ofSwir.value[index] = value;
        ofSwir.time[index] = swirWeeks * each * MONTHS_PER_WEEK - month - 0.5;
        ofSwir.companion[index] = sumNir * each;
      }
    }
  }
  return summaries;
}
