import type { Job } from "../../../platform/jobs/queue.ts";
import { type Context, commit, postponeTransient } from "../../../platform/jobs/stage.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Outcome } from "../../../platform/threads/outcome.ts";
import { failGranule, type GranuleRevision, type GranuleRow, isNewFault, loadPending } from "../sql/granules.ts";
import { queueSettledWeeks } from "../sql/missing-input.ts";

export type GranuleJob<Payload> = Job<Payload> & { granule: GranuleRow };

/**
 * The frame of a stage that reads granules. It drops jobs whose granule has changed or failed meanwhile, postpones
 * those that met a transient error, and records a bad granule as failed, alone. `save` gets the rest.
 */
export async function workOnGranules<Payload extends GranuleRevision, Value>(
  context: Context,
  jobs: Job<Payload>[],
  read: (jobs: GranuleJob<Payload>[]) => Promise<Outcome<Value>[]>,
  save: (sql: Sql, results: (GranuleJob<Payload> & { value: Value })[]) => Promise<void>,
): Promise<void> {
  const withGranules = async <Some extends Job<Payload>>(
    sql: Sql,
    some: Some[],
  ): Promise<(Some & GranuleJob<Payload>)[]> => {
    const revisions = some.map((job) => job.payload);
    const pending = await loadPending(sql, revisions);
    return some.flatMap((job) => {
      const granule = pending.get(job.payload.granuleId);
      return granule?.revision === job.payload.revision ? [{ ...job, granule }] : [];
    });
  };
  const wanted = await withGranules(context.database, jobs);
  const outcomes = wanted.length > 0 ? await read(wanted) : [];
  const outcomeOf = new Map(wanted.map((job, index) => [job.id, outcomes[index]]));
  const tried = jobs.map((job) => ({ ...job, outcome: outcomeOf.get(job.id) }));

  const failures = await commit(context, await postponeTransient(context, tried), async (sql, finished) => {
    const current = await withGranules(sql, finished);
    const causes = new Map<number, { line: string; isNew: boolean }>();
    for (const { granule, outcome } of current) {
      if (outcome?.kind === "failed" && !causes.has(granule.id)) {
        causes.set(granule.id, {
          line: `${granule.name} failed: ${outcome.cause}`,
          isNew: isNewFault(granule, outcome),
        });
        await failGranule(sql, granule, outcome);
      }
    }
    if (causes.size > 0) {
      await queueSettledWeeks(sql, jobs[0].layerId);
    }
    const sound = current.filter((job) => !causes.has(job.granule.id));
    await save(
      sql,
      sound.flatMap((job) => (job.outcome?.kind === "ok" ? [{ ...job, value: job.outcome.value }] : [])),
    );
    return causes;
  });
  for (const { line, isNew } of failures?.values() ?? []) {
    context.log[isNew ? "warn" : "debug"](line);
  }
}
