import { NDVI_SCALE } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { adoptHeldMonths, releaseMonths } from "./learning.ts";
import { MONTHS, monthOf } from "./month.ts";
import type { Events, Memory } from "./state.ts";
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
}

export const LOSS = -1;
export const GAIN = 1;

/** An unconfirmed event that shows no more for half a year is dropped. That bridges most wet seasons and winters. */
export const STALE_WEEKS = 26;

export function describeEvent({ events, seasons }: Memory, pixel: number): PixelEvent {
  const started = events.started[pixel];
  const observations = events.hits[pixel];
  return {
    pixel,
    direction: events.direction[pixel] === LOSS ? "loss" : "gain",
    started,
    confirmed: events.confirmedAfter[pixel] > 0 ? started + events.confirmedAfter[pixel] : undefined,
    ended: undefined,
    outcome: undefined,
    lastSeen: started + events.lastHitAfter[pixel],
    observations,
    before: events.sumBefore[pixel] / observations / NDVI_SCALE,
    after: events.sumAfter[pixel] / observations / NDVI_SCALE,
    steadiness: steadinessOf(seasons, pixel),
  };
}

export function dropEvent(events: Events, pixel: number): void {
  events.direction[pixel] = 0;
  events.confirmedAfter[pixel] = 0;
  events.hits[pixel] = 0;
  events.evidence[pixel] = 0;
  events.sumBefore[pixel] = 0;
  events.sumAfter[pixel] = 0;
}

export function closeEvent(memory: Memory, pixel: number, week: Week, outcome: PixelEvent["outcome"]): PixelEvent {
  const event = describeEvent(memory, pixel);
  event.ended = week;
  event.outcome = outcome;
  dropEvent(memory.events, pixel);
  return event;
}

/** At the turn of a month: a change that has been seen in every season becomes the new normal, and stale ones go. */
export function ageEvents(memory: Memory, previousWeek: Week, week: Week, closed: PixelEvent[]): void {
  const { events, seasons } = memory;
  const month = monthOf(week);
  const monthsPassed = month - monthOf(previousWeek);
  for (let pixel = 0; pixel < memory.pixels; pixel++) {
    if (seasons.regrowing[pixel] > 0) {
      seasons.regrowing[pixel] = Math.max(0, seasons.regrowing[pixel] - monthsPassed);
    }
    if (events.direction[pixel] !== 0) {
      const isYearOld = month - monthOf(events.started[pixel]) >= MONTHS;
      const isStale = week - events.started[pixel] - events.lastHitAfter[pixel] > STALE_WEEKS;
      if (events.confirmedAfter[pixel] === 0 && (isYearOld || isStale)) {
        dropEvent(events, pixel);
      } else if (isYearOld) {
        closed.push(closeEvent(memory, pixel, week, "new-normal"));
        adoptHeldMonths(seasons, pixel);
      }
    }
    if (seasons.heldMonths[pixel] !== 0) {
      releaseMonths(seasons, pixel, month, events.direction[pixel] === 0 ? month : monthOf(events.started[pixel]));
    }
  }
}
