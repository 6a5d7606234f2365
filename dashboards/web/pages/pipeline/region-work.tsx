import type { ComponentChildren, VNode } from "preact";
import type { RegionStatus } from "../../../../src/features/status/schemas.ts";
import type { Retried } from "../../../../src/features/upkeep/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { ActionButton, Outcome } from "../../parts/form.tsx";
import { Progress } from "../../parts/progress.tsx";
import { moment, plural } from "../../words/format.ts";
import { FailingHosts, StuckWork } from "./backlog.tsx";
import { GranuleNotes } from "./granule-notes.tsx";
import { Sources } from "./sources.tsx";

function describeFailure({ cause, next_try }: RegionStatus["failures"][number]): string {
  return next_try ? `${cause} It will be tried again on ${moment(next_try)}.` : cause;
}

/** A region's sources and images, and what has gone wrong with them. Its children are its heading. */
export function RegionWork({ status, children }: { status: RegionStatus; children: ComponentChildren }): VNode {
  const canWrite = useSite().settings.can_write;
  const action = useAction();
  const { region, granules, backlog, warnings, infrared, damaged, set_aside: setAside } = status;

  async function retry(granule?: string): Promise<string> {
    const retried = await send<Retried>("POST", api(regionPath(region, "retry"), { granule }));
    return retried.granules === 0 && retried.jobs > 0
      ? `${plural(retried.jobs, "task")} will be tried again now.`
      : `${plural(retried.granules, "image")} sent to be read again.`;
  }

  async function poll(): Promise<string> {
    await send("POST", api(regionPath(region, "poll")));
    return "A check for new images has been asked for.";
  }

  const retryButton = (granule: string): VNode => (
    <ActionButton action={action} work={() => retry(granule)} label={`Retry ${granule}`}>
      Retry
    </ActionButton>
  );

  return (
    <section class="card stack" aria-label={`Imagery of ${region}`}>
      <div class="row">
        {children}
        <span class="muted">{plural(granules.done, "image")} read</span>
        {canWrite && (
          <div class="row push">
            {(granules.failed > 1 || setAside.length > 0) && (
              <ActionButton action={action} work={retry}>
                Retry all that failed
              </ActionButton>
            )}
            <ActionButton action={action} work={poll}>
              Check for new images
            </ActionButton>
          </div>
        )}
      </div>
      <Outcome action={action} />
      <Progress backfills={status.backfills} />
      <FailingHosts hosts={status.failing_hosts} />
      <StuckWork backlog={backlog} setAside={setAside} />
      <Sources sources={status.sources} />
      <GranuleNotes
        title="Could not be read"
        notes={status.failures.map((failure) => ({ ...failure, note: describeFailure(failure) }))}
        total={granules.failed}
        open
        actionFor={canWrite ? retryButton : undefined}
      />
      <GranuleNotes
        title="Damaged in storage"
        notes={damaged.map((one) => ({
          ...one,
          note: one.mending ? "It will be read again." : "Its source has not given it again.",
        }))}
        total={damaged.length}
        open
      />
      <GranuleNotes title="Waiting for files" notes={status.waiting} total={granules.waiting} />
      <GranuleNotes title="Read with a warning" notes={warnings} total={warnings.length} />
      <GranuleNotes title="Read with a bad infrared band" notes={infrared.faults} total={infrared.granules.faulty} />
    </section>
  );
}
