import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import type { Cause } from "../cause.ts";
import type { DetectorState } from "./detector-state.ts";
import { fadeFalseStarts } from "./false-starts.ts";
import { adoptHeldMonths, adoptHeldNir, releaseMonths } from "./learning.ts";
import { likelyCause } from "./likely-cause.ts";
import { MONTHS, monthOf } from "./month.ts";
import { signatureOf } from "./signature.ts";
import { LOSS } from "./state.ts";
import { steadinessOf } from "./steadiness.ts";

export interface PixelEvent {
  pixel: number;
  direction: "loss" | "gain";
  started: Week;
  confirmed?: Week;
  ended?: Week;
  outcome?: "recovered" | "new-normal";
  /** The latest week that showed the change, and how many did. */
  lastSeen: Week;
  observations: number;
  /** Over those weeks, the mean NDVI that a clear sky should have shown, and the mean observed. */
  before: number;
  after: number;
  /** How dependable the cover was: near 1 for standing forest, near 0 for a field whose crops change. */
  steadiness: number;
  cause: Cause;
  /** How far a loss lowered NBR where it was deepest, estimated from NDMI if need be. Undefined without the bands. */
  nbrDrop?: number;
}

/** An unconfirmed event that shows no more for nine months is dropped. That bridges wet seasons and winters. */
const STALE_WEEKS = 39;

export function describeEvent(state: DetectorState, pixel: number, outcome?: PixelEvent["outcome"]): PixelEvent {
  const { events, infrared } = state;
  const started = events.started[pixel];
  const observations = events.hits[pixel];
  const isLoss = events.direction[pixel] === LOSS;
  const steadiness = steadinessOf(state, pixel);
  const signature = infrared && signatureOf(infrared.signatures, pixel);
  return {
    pixel,
    direction: isLoss ? "loss" : "gain",
    started,
    confirmed: events.confirmedAfter[pixel] > 0 ? started + events.confirmedAfter[pixel] : undefined,
    ended: undefined,
    outcome,
    lastSeen: started + events.lastHitAfter[pixel],
    observations,
    before: events.sumBefore[pixel] / observations / NDVI_SCALE,
    after: events.sumAfter[pixel] / observations / NDVI_SCALE,
    steadiness,
    cause: likelyCause(state, pixel, { isLoss, hasRecovered: outcome === "recovered", steadiness, signature }),
    nbrDrop: signature?.swirDrop,
  };
}

export function dropEvent({ events, infrared }: DetectorState, pixel: number): void {
  events.direction[pixel] = 0;
  events.confirmedAfter[pixel] = 0;
  events.hits[pixel] = 0;
  events.evidence[pixel] = 0;
  events.sumBefore[pixel] = 0;
  events.sumAfter[pixel] = 0;
  events.weatherHits[pixel] = 0;
  events.openHits[pixel] = 0;
  events.greenest[pixel] = 0;
  if (infrared) {
    infrared.signatures.weight[pixel] = 0;
  }
}

export function closeEvent(
  state: DetectorState,
  pixel: number,
  week: Week,
  outcome: PixelEvent["outcome"],
): PixelEvent {
  const event = describeEvent(state, pixel, outcome);
  event.ended = week;
  dropEvent(state, pixel);
  return event;
}

function adoptEvent(state: DetectorState, pixel: number, week: Week): PixelEvent {
  const event = closeEvent(state, pixel, week, "new-normal");
  state.wasField[pixel] = Number(event.cause === "cropping" || event.direction === "gain");
  adoptHeldMonths(state.seasons, pixel);
  if (state.infrared) {
    adoptHeldNir(state.infrared, pixel);
    adoptHeldMonths(state.infrared.seasons, pixel);
  }
  return event;
}

function ageRegrowth(regrowing: Uint8Array, months: number): void {
  for (let pixel = 0; pixel < regrowing.length; pixel++) {
    if (regrowing[pixel] > 0) {
      regrowing[pixel] = Math.max(0, regrowing[pixel] - months);
    }
  }
}

/** At the turn of a month: a change that has been seen in every season becomes the new normal, and stale ones go. */
export function ageEvents(state: DetectorState, previousWeek: Week, week: Week, closed: PixelEvent[]): void {
  const { events, seasons, infrared } = state;
  const { direction, started, confirmedAfter, lastHitAfter } = events;
  const month = monthOf(week);
  const monthsPassed = month - monthOf(previousWeek);
  const indices = infrared ? [seasons, infrared.seasons] : [seasons];
  if (infrared) {
    fadeFalseStarts(infrared, monthsPassed);
  }
  for (const each of indices) {
    ageRegrowth(each.regrowing, monthsPassed);
  }
  for (let pixel = 0; pixel < direction.length; pixel++) {
    if (direction[pixel] !== 0) {
      const isYearOld = month - monthOf(started[pixel]) >= MONTHS;
      const isStale = week - started[pixel] - lastHitAfter[pixel] > STALE_WEEKS;
      if (confirmedAfter[pixel] === 0 && (isYearOld || isStale)) {
        dropEvent(state, pixel);
      } else if (isYearOld) {
        closed.push(adoptEvent(state, pixel, week));
      }
    }
  }
  for (const each of indices) {
    releaseMonths(each, events, month);
  }
}
