/** Which dates a poll lists. No catalog can be asked what has changed, and all of them backfill and reprocess. */

import { addDays, type Day, dayOfTime, today } from "../../../core/week.ts";
import type { Dates } from "../../../io/catalog/catalog.ts";
import { isRemoteSource } from "../../../io/catalog/presets.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { readSourceTotals, type Source } from "../sql/sources.ts";

/** A 16-day composite is published some three weeks after its date, and Landsat 7 took up to 26 days. */
const TRAILING_DAYS = 60;

/** A day. Reprocessing of old dates is never urgent, and a sweep of five years takes dozens of pages. */
const SWEEP_EVERY_MS = 86_400_000;

/** So few granules fit one page, which costs no more than the window would. */
const FEW_GRANULES = 100;

/** The first day to list, or undefined for a sweep of all the source's dates. */
async function trailingWindow(sql: Sql, source: Source): Promise<Day | undefined> {
  const { polledAt, sweptAt } = source;
  if (!isRemoteSource(source.location) || !polledAt || !sweptAt || Date.now() - sweptAt.getTime() >= SWEEP_EVERY_MS) {
    return undefined;
  }
  const { granules, newest } = await readSourceTotals(sql, source.id);
  if (newest === null || granules < FEW_GRANULES) {
    return undefined;
  }
  // From the newest granule, so that the whole silence of a feed that has stalled stays in view.
  const [anchor] = [newest, dayOfTime(polledAt)].sort();
  return addDays(anchor, -TRAILING_DAYS);
}

export interface PollScope {
  /** The first day to list. */
  since?: Day;
  /** Set for a poll that goes on from an earlier one: the only dates to list. */
  dates?: Dates[];
  /** Once it has ended, all the source's dates have been listed. */
  sweep: boolean;
  begunAt: number;
}

/** For a day, a poll that failed in part is carried on, with the latest dates too so that new imagery still comes. */
export async function scopeOfPoll(sql: Sql, source: Source): Promise<PollScope> {
  const { unfinishedPoll: unfinished, toDay } = source;
  if (unfinished && Date.now() - unfinished.begunAt < SWEEP_EVERY_MS) {
    const first = addDays(today(), -TRAILING_DAYS);
    const latest: Dates[] = toDay && toDay < first ? [] : [[first, addDays(today(), 1)]];
    return { ...unfinished, dates: [...latest, ...unfinished.dates] };
  }
  const since = await trailingWindow(sql, source);
  return { since, sweep: since === undefined, begunAt: Date.now() };
}
