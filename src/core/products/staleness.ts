/** Providers publish up to about three weeks late, and one or two passes may be missed without harm. */
const LATE_DAYS = 21;
const MISSED_REVISITS = 2;

/** The longest that a sound source of a product goes with nothing new. */
export function longestSilenceDays(revisitDays: number): number {
  return LATE_DAYS + MISSED_REVISITS * revisitDays;
}
