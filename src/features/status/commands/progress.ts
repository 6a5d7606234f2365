import type { Logger } from "pino";
import { counted } from "../../../core/wording.ts";
import { type Backlog, readBacklog } from "../../../platform/jobs/queue.ts";
import { type Repeater, repeat } from "../../../platform/jobs/repeat.ts";
import { readClock } from "../../../platform/postgres/clock.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { showProgress } from "../../../platform/terminal/output.ts";
import { countGranules, type GranuleCounts } from "../../ingest/sql/granule-counts.ts";

const REFRESH_MS = 500;
const BAR_WIDTH = 20;

function finishedOf(counts: GranuleCounts): number {
  return counts.done + counts.failed + counts.outside + counts.superseded;
}

function describeWork({ stage, jobs }: Backlog, counts: GranuleCounts): string {
  if (counts.pending > 0) {
    const total = finishedOf(counts) + counts.pending;
    const bar = "#".repeat(Math.floor((BAR_WIDTH * finishedOf(counts)) / total)).padEnd(BAR_WIDTH, ".");
    return `Reading granules [${bar}] ${finishedOf(counts).toLocaleString("en")} of ${total.toLocaleString("en")}`;
  }
  const doing: Partial<Record<Backlog["stage"], string>> = {
    poll: "Looking for granules",
    ndvi: `Reading the infrared: ${counted(jobs, "part")} to go`,
    change: `Looking for change: ${counted(jobs, "tile")} to go`,
    weekly: "Adding up the weeks",
    objects: `Finding objects: ${counted(jobs, "tile-year")} to go`,
    alerts: "Joining changes into alerts",
  };
  return doing[stage] ?? `Running the ${stage} stage: ${counted(jobs, "job")} to go`;
}

/** Such as `Processed 702 granules; 2 failed.` */
export function describeCounts(counts: GranuleCounts): string {
  const asides = [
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
    const work = (await readBacklog(sql)).find(({ jobs, stuck }) => jobs > stuck);
    const counts = await countGranules(sql, { since });
    showProgress(work ? describeWork(work, counts) : "");
    if (!work && onIdle && finishedOf(counts) > 0) {
      since = now;
      onIdle(counts);
    }
  });
  return { ...follower, stop: () => follower.stop().then(() => showProgress("")) };
}
