/** Stretches in the middle of a history that have no imagery at all, clear or cloudy. */
import type { Week } from "../week.ts";

/** Its first and last week with no imagery. */
export interface Gap {
  first: Week;
  last: Week;
}

/** Three passes of a 16-day satellite, which no ordinary schedule misses in a row. */
const LEAST_EMPTY_WEEKS = 7;

/** An archive of one image a season has no gap until it has missed two. */
const USUAL_STEPS = 3;

/** `weeks` are those with imagery, each once and in order. */
export function findGaps(weeks: Week[]): Gap[] {
  const steps = weeks.slice(1).map((week, at) => week - weeks[at]);
  const usual = steps.toSorted((one, other) => one - other)[(steps.length - 1) >> 1];
  return steps.flatMap((step, at) =>
    step > LEAST_EMPTY_WEEKS && step >= USUAL_STEPS * usual ? { first: weeks[at] + 1, last: weeks[at + 1] - 1 } : [],
  );
}
