/** Lists a source, and queues the granules that are new, whose files have changed, or that are due another try. */

import { listSource } from "../src/features/ingest/operations/listing.ts";
import { type PollScope, scopeOfPoll } from "../src/features/ingest/operations/poll-scope.ts";
import { retryTransientInfrared } from "../src/features/ingest/sql/infrared.ts";
import { queueSettledWeeks } from "../src/features/ingest/sql/missing-input.ts";
import {
  findSource,
  recordPoll,
  recordPollFault,
  recordUnfinishedPoll,
  type Source,
} from "../src/features/ingest/sql/sources.ts";
import { listLayers } from "../src/features/regions/sql/layers.ts";
import { retryDenied } from "../src/features/upkeep/operations/denials.ts";
import { PartialListingError } from "../src/io/catalog/catalog.ts";
import { lockLayer } from "../src/platform/jobs/lock.ts";
import { commit, postpone, type Stage } from "../src/platform/jobs/stage.ts";
import type { Database } from "../src/platform/postgres/sql.ts";
import { attempt } from "../src/platform/threads/outcome.ts";
import { followChangedBands } from "./changed-bands.ts";
import { followObservations } from "./finish-granules.ts";

const FOLLOWERS = { onBandsChanged: followChangedBands, onObservationsChanged: followObservations };

async function list(database: Database, source: Source, scope: PollScope): Promise<void> {
  try {
    await listSource(database, source, scope, FOLLOWERS);
  } catch (error) {
    if (error instanceof PartialListingError) {
      await recordUnfinishedPoll(database, source, { dates: error.dates, sweep: scope.sweep, begunAt: scope.begunAt });
    }
    throw error;
  }
}

export const poll: Stage<{ sourceId: number }> = {
  name: "poll",
  topic: "polls",
  abandonable: true,
  // Sixteen searches of one catalog at once, so that regions which were added together start together.
  remoteLoad: 1 / 4,
  async handle(context, [job]): Promise<void> {
    const { database, log } = context;
    const source = await findSource(database, job.payload.sourceId);
    if (!source) {
      await commit(context, [job], async () => {});
      return;
    }
    const scope = await scopeOfPoll(database, source);
    const outcome = await attempt(() => list(database, source, scope));
    await retryDenied(database, source.regionId);
    if (outcome.kind === "ok") {
      await commit(context, [job], async (sql) => {
        for (const layer of await listLayers(sql, source.regionId)) {
          await lockLayer(sql, layer.id);
          await queueSettledWeeks(sql, layer.id);
        }
        await recordPoll(sql, source, scope.sweep);
        await retryTransientInfrared(sql, source);
      });
    } else if (outcome.kind === "transient") {
      await recordPollFault(database, source.id, outcome.cause);
      await postpone(context, [job], outcome.cause);
    } else {
      await commit(context, [job], (sql) => recordPollFault(sql, source.id, outcome.cause));
      if (outcome.cause !== source.pollError) {
        log.warn({ source: source.id }, outcome.cause);
      }
    }
  },
};
