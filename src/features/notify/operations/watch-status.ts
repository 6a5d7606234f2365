/** Tells the subscribers who want it when the watching of a region stops, once, and again when it resumes. */
import type { WatchContent } from "../../../core/notify/content.ts";
import { longestSilenceDays } from "../../../core/products/staleness.ts";
import { productOf } from "../../../core/products/table.ts";
import type { StageName } from "../../../core/stages.ts";
import { dayNumber, dayOfTime, today } from "../../../core/week.ts";
import { LONGEST_WAIT_HOURS } from "../../../platform/jobs/backfills.ts";
import { type Repeater, repeat } from "../../../platform/jobs/repeat.ts";
import { listRunningStages } from "../../../platform/jobs/running-stages.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { listSources, type Source } from "../../ingest/sql/sources.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import { listRegions, type Region } from "../../regions/sql/regions.ts";
import { shortened, summaryOf } from "../channels/wording.ts";
import { insertDeliveries } from "../sql/outbox.ts";
import { lockSubscriptionsOf, type Subscription } from "../sql/subscriptions.ts";
import {
  findLastUsableDay,
  findRunOfFailures,
  listFollowedRegions,
  listWaitingWork,
  noteStuck,
  noteUnstuck,
  saveToldOfStop,
  type WaitingWork,
} from "../sql/watch-status.ts";

const CHECK_PAUSE_MS = 60_000;

/** Longer than any job's back-off, so a computer that has just woken or started has tried its stuck work again. */
const SETTLING_MS = 20 * 60_000;

/** New input gives a stuck job fresh tries. While there is work, it counts as stuck until it has not been for this long. */
const RELAPSE_MINUTES = 30;

/** One or two are bad files. This many in a row are a closed account, or a change of format. */
const FAILURES_IN_A_ROW = 3;

const CAUSE_CHARACTERS = 500;

type Finding = Pick<WatchContent, "reason" | "stopped" | "since" | "cause">;

async function findCauseOfStop(
  sql: Sql,
  region: Region,
  sources: Source[],
  work: WaitingWork[],
): Promise<string | undefined> {
  const running = await listRunningStages(sql);
  const needed: StageName[] = [...sources.map(() => "poll" as const), ...work.map(({ stage }) => stage)];
  const stuck = work.find(({ fault }) => fault);
  const idle = needed.find((stage) => !running.includes(stage));
  return (
    sources.find(({ pollError }) => pollError)?.pollError ??
    (stuck && `A job of the ${stuck.stage} stage cannot go on. ${stuck.fault}`) ??
    (idle && `No process is running the ${idle} stage.`) ??
    (await findRunOfFailures(sql, region.id, FAILURES_IN_A_ROW))
  );
}

async function tell(sql: Sql, to: Subscription, region: Region, finding: Finding): Promise<void> {
  if (await saveToldOfStop(sql, [region.id, to.id, finding.reason], finding.stopped)) {
    const content: WatchContent = { kind: "watch", region: region.name, simulated: region.simulated, ...finding };
    await insertDeliveries(sql, [
      { subscriptionId: to.id, alertIds: [], regionId: region.id, summary: summaryOf(content), content },
    ]);
  }
}

/** The silence is measured up to the last poll, so that what has arrived since is not missed. */
async function tellOfImagery(sql: Sql, region: Region, sources: Source[], subscribers: Subscription[]): Promise<void> {
  const polled = sources.flatMap(({ polledAt }) => (polledAt ? dayNumber(dayOfTime(polledAt)) : []));
  if (polled.length === 0) {
    return;
  }
  const lastUsable = await findLastUsableDay(sql, region.id);
  const silence = Math.min(...polled) - dayNumber(lastUsable ?? dayOfTime(sources[0].addedAt));
  const revisits = (await listLayers(sql, region.id)).map((layer) => productOf(layer).revisitDays);
  const usual = longestSilenceDays(revisits.length > 0 ? Math.min(...revisits) : 0);
  for (const to of subscribers) {
    const stopped = silence > Math.max(to.filter.max_age_days, usual);
    await tell(sql, to, region, { reason: "no-imagery", stopped, since: lastUsable, cause: null });
  }
}

async function checkRegion(sql: Sql, region: Region, isSettled: boolean): Promise<void> {
  const subscribers = (await lockSubscriptionsOf(sql, region.id)).filter(
    ({ filter, disabledBecause }) => filter.watch_status && disabledBecause === null,
  );
  const sources = (await listSources(sql, region.id)).filter(({ toDay }) => toDay === null || toDay >= today());
  const work = await listWaitingWork(sql, region.id);
  const cause = await findCauseOfStop(sql, region, sources, work);
  const tellAll = async (finding: Omit<Finding, "reason">): Promise<void> => {
    for (const to of subscribers) {
      await tell(sql, to, region, { reason: "stuck", ...finding });
    }
  };
  if (cause) {
    const since = await noteStuck(sql, region.id);
    if (isSettled && Date.now() - since.getTime() > LONGEST_WAIT_HOURS * 3_600_000) {
      await tellAll({ stopped: true, since: dayOfTime(since), cause: shortened(cause, CAUSE_CHARACTERS) });
    }
    return;
  }
  if (await noteUnstuck(sql, region.id, work.length > 0 ? RELAPSE_MINUTES : 0)) {
    await tellAll({ stopped: false, since: null, cause: null });
  }
  if (work.length === 0) {
    await tellOfImagery(sql, region, sources, subscribers);
  }
}

/** Writes to the outbox. `isSettled` says that stuck work has been tried again lately. */
export async function checkWatchStatus(database: Database, isSettled: boolean = true): Promise<void> {
  const followed = await listFollowedRegions(database);
  for (const region of followed.length > 0 ? await listRegions(database) : []) {
    if (followed.includes(region.id)) {
      await database.transaction((sql) => checkRegion(sql, region, isSettled));
    }
  }
}

export function startCheckingWatchStatus({ database, log }: Context): Repeater {
  let [awakeSince, checkedAt] = [0, 0];
  return repeat("check that the regions are watched", CHECK_PAUSE_MS, log, () => {
    awakeSince = Date.now() - checkedAt > 5 * CHECK_PAUSE_MS ? Date.now() : awakeSince;
    checkedAt = Date.now();
    return checkWatchStatus(database, checkedAt - awakeSince > SETTLING_MS);
  });
}
