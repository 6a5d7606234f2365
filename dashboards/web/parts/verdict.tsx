import type { VNode } from "preact";
import type { RegionSummary } from "../../../src/features/status/schemas.ts";
import { regionPath } from "../app/location.ts";
import { ago, date, plural } from "../words/format.ts";
import { type Verdict, verdictOf } from "../words/verdict.ts";
import { Icon } from "./icon.tsx";
import { Notice } from "./marks.tsx";
import { Progress } from "./progress.tsx";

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

/** Whatever makes the region's results less than whole. */
export function Caveats({ region }: { region: RegionSummary }): VNode {
  const { granules, source_error } = region;
  const faults = [
    source_error && "A source cannot be read.",
    ...region.failing_hosts.map(({ host }) => `${host} keeps failing, so its images are waiting.`),
    granules.failed > 0 && `${plural(granules.failed, "image")} could not be read.`,
    region.damaged_granules > 0 && `What was stored of ${plural(region.damaged_granules, "image")} is damaged.`,
    region.stuck_jobs > 0 && `${plural(region.stuck_jobs, "task")} ${region.stuck_jobs === 1 ? "is" : "are"} stuck.`,
  ].filter(Boolean);
  return (
    <>
      {faults.length > 0 && (
        <Notice tone="caution" icon="warning">
          {faults.join(" ")} <a href={regionPath(region.name, "settings")}>See why</a>
        </Notice>
      )}
      <Progress backfills={region.backfills} />
    </>
  );
}
