import type { Logger } from "pino";
import type { StageName } from "../../../core/stages.ts";
import { counted, roughDuration } from "../../../core/wording.ts";
import { readLanes, workingLanes } from "../../../platform/jobs/lanes.ts";
import { readBacklog } from "../../../platform/jobs/queue.ts";
import { type Repeater, repeat } from "../../../platform/jobs/repeat.ts";
import { readClock } from "../../../platform/postgres/clock.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { isProgressDue, showProgress } from "../../../platform/terminal/output.ts";
import { countGranules, type GranuleCounts } from "../../ingest/sql/granule-counts.ts";
import { type BackfillProgress, backfillProgress } from "../operations/backfill.ts";

const REFRESH_MS = 500;
const BAR_WIDTH = 20;

function finishedOf(counts: GranuleCounts): number {
  return counts.done + counts.failed + counts.outside + counts.superseded;
}

const DOING: Record<StageName, string> = {
  poll: "Looking for granules",
  plan: "Reading granules",
  ndvi: "Reading granules",
  change: "Looking for change",
  weekly: "Adding up the weeks",
  alerts: "Joining changes into alerts",
  notify: "Writing messages",
  objects: "Finding objects",
};

export function describeBackfill({ step, done, total, seconds_left }: BackfillProgress): string {
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / Math.max(total, 1))).padEnd(BAR_WIDTH, ".");
  const left = seconds_left === null ? "" : `, ${roughDuration(seconds_left)} left`;
  const share = `[${bar}] ${done.toLocaleString("en")} of ${total.toLocaleString("en")}`;
  return {
    listing: `${DOING.poll}: ${total.toLocaleString("en")} so far`,
    reading: `${DOING.ndvi} ${share}${left}`,
    infrared: `Reading the infrared: ${counted(total, "part")} to go`,
    detecting: `${DOING.change} ${share} tiles${left}`,
    finishing: "Adding up the weeks and alerts",
  }[step];
}

/** Backfills share the machine, so those at the earliest step are summed, and the slowest tells the time. */
async function describeWork(sql: Sql, stage: StageName): Promise<string> {
  const backfills = await backfillProgress(sql);
  const [alike] = (["listing", "reading", "infrared", "detecting"] as const)
    .map((step) => backfills.filter((backfill) => backfill.step === step))
    .filter((some) => some.length > 0);
  if (!alike) {
    const left = stage === "objects" && (await readBacklog(sql)).find((backlog) => backlog.stage === stage);
    return left ? `${DOING.objects}: ${counted(left.jobs, "tile")} to go` : DOING[stage];
  }
  const sum = (field: "done" | "total"): number => alike.reduce((total, backfill) => total + backfill[field], 0);
  const times = alike.flatMap(({ seconds_left }) => seconds_left ?? []);
  const seconds = times.length > 0 ? Math.max(...times) : null;
  return describeBackfill({ ...alike[0], done: sum("done"), total: sum("total"), seconds_left: seconds });
}

/** Such as `Processed 702 granules; 2 failed.` */
export function describeCounts(counts: GranuleCounts): string {
  const asides = [
    counts.pending > 0 && `${counts.pending} still to be read`,
    counts.failed > 0 && `${counts.failed} failed`,
    counts.outside > 0 && `${counts.outside} outside the region`,
    counts.superseded > 0 && `${counts.superseded} replaced by a later processing`,
    counts.waiting > 0 && `${counts.waiting} waiting for files`,
  ];
  return `${[`Processed ${counted(counts.done, "new granule")}`, ...asides.filter(Boolean)].join("; ")}.`;
}

/** Shows how far the work has come. `onIdle` hears of each stretch of work that finished granules. */
export function followProgress(sql: Sql, log: Logger, start: Date, onIdle?: (counts: GranuleCounts) => void): Repeater {
  let since = start;
  const follower = repeat("follow the work", REFRESH_MS, log, async () => {
    const now = await readClock(sql);
    const [work] = workingLanes(await readLanes(sql));
    if (work) {
      return isProgressDue() ? showProgress(await describeWork(sql, work.stage)) : undefined;
    }
    showProgress("");
    const counts = onIdle && (await countGranules(sql, { since }));
    if (counts && finishedOf(counts) > 0) {
      since = now;
      onIdle(counts);
    }
  });
  return { ...follower, stop: () => follower.stop().then(() => showProgress("")) };
}
