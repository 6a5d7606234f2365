/**
 * The order in which a backfill reads its granules. The newest go first, so that the latest weeks show at once. But the
 * detector can only run forwards, and would stand idle until the oldest was read. So where its work is long and the
 * granules come over a network, only the last half year is read backwards. The rest is read from the oldest on, and the
 * detector follows behind.
 */
import { MIN_HISTORY_WEEKS } from "./change/pixel/detector.ts";
import type { Week, WeekSpan } from "./week.ts";

/** These wait for the detector until all else is read, so each adds to the time until the first alert. */
const BACKWARD_WEEKS = 26;

/** The detector takes about two seconds of a core for this many pixels times weeks. Less is not worth overlapping. */
const LEAST_PIXEL_WEEKS = 2 ** 24;

/** Each step of the detector ends with a checkpoint, so it takes this share of the history and this many composites. */
const STEP_SHARE = 1 / 10;
const LEAST_STEP_COMPOSITES = 26;

/** The weeks before this one are read forwards. It is 0 if there are none. `unread` spans those still to be read. */
export function forwardBefore(unread: Required<WeekSpan>, lastWeek: Week, pixels: number): Week {
  const before = Math.min(unread.toWeek + 1, lastWeek + 1 - BACKWARD_WEEKS);
  const weeks = before - unread.fromWeek;
  return weeks >= MIN_HISTORY_WEEKS && weeks * pixels >= LEAST_PIXEL_WEEKS ? before : 0;
}

/** The highest goes first. */
export function precedenceOf(week: Week, forwardBefore: Week): number {
  return week < forwardBefore ? -week : week;
}

/** How far the reading must be ahead for the detector to take a step. `composites` counts the weeks with granules. */
export function stepWeeks(weeks: number, composites: number): number {
  return Math.ceil(weeks * Math.max(STEP_SHARE, LEAST_STEP_COMPOSITES / Math.max(composites, 1)));
}
