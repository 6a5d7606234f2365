import type { VNode } from "preact";
import type { RegionSummary } from "../../../src/features/status/schemas.ts";
import { regionPath } from "../app/location.ts";
import { ago, count, date, plural } from "../words/format.ts";
import { type Verdict, verdictOf } from "../words/verdict.ts";
import { Icon } from "./icon.tsx";
import { Notice } from "./marks.tsx";

export function VerdictLine({ tone, icon, headline, detail }: Verdict): VNode {
  return (
    <div class={`verdict ${tone}`}>
      <span class="verdict-mark">
        <Icon name={icon} />
      </span>
      <div>
        <p class="verdict-headline">{headline}</p>
        <p class="muted">{detail}</p>
      </div>
    </div>
  );
}

export function RegionVerdict({ region }: { region: RegionSummary }): VNode {
  return <VerdictLine {...verdictOf(region)} />;
}

export function StaleBadge({ region }: { region: RegionSummary }): VNode | null {
  return region.stale ? (
    <a class="badge caution" href={regionPath(region.name, "settings")} title="New images are long overdue.">
      <Icon name="clock" />
      Stale source
    </a>
  ) : null;
}

export function DataAge({ region }: { region: RegionSummary }): VNode {
  const newest = region.newest_granule;
  return (
    <span class="note">
      {newest ? `Newest image: ${date(newest)}, ${ago(newest)}` : "No image yet"} <StaleBadge region={region} />
    </span>
  );
}

/** Fewer images than this are done before a bar could be read. */
const BACKFILL_GRANULES = 3;

export function Progress({ granules, jobs }: { granules: RegionSummary["granules"]; jobs: number }): VNode | null {
  if (granules.pending === 0 && jobs === 0) {
    return null;
  }
  const finished = granules.done + granules.failed + granules.outside + granules.superseded;
  const total = finished + granules.pending;
  return granules.pending > 0 ? (
    <label class="note">
      Reading images: {count(finished)} of {count(total)}. Results may change until all are read.
      <progress value={finished} max={total} />
    </label>
  ) : (
    <label class="note">
      Looking for change: {plural(jobs, "task")} to go.
      <progress />
    </label>
  );
}

/** Whatever makes the region's results less than whole. */
export function Caveats({ region }: { region: RegionSummary }): VNode {
  const { granules, source_error } = region;
  const faults = [
    source_error && "A source cannot be read.",
    granules.failed > 0 && `${plural(granules.failed, "image")} could not be read.`,
  ].filter(Boolean);
  const isRoutine = region.latest && granules.pending < BACKFILL_GRANULES && region.watching;
  return (
    <>
      {faults.length > 0 && (
        <Notice tone="caution" icon="warning">
          {faults.join(" ")} <a href={regionPath(region.name, "settings")}>See why</a>
        </Notice>
      )}
      {!isRoutine && <Progress granules={granules} jobs={region.backlog_jobs} />}
    </>
  );
}
