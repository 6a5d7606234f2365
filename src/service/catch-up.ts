import { setTimeout as sleep } from "node:timers/promises";
import type { StageName } from "../core/stages.ts";
import { makeRetriesDue } from "../features/ingest/sql/denials.ts";
import { listSources, queuePolls } from "../features/ingest/sql/sources.ts";
import { hasDueDelivery } from "../features/notify/sql/outbox.ts";
import { listFollowedRegions } from "../features/notify/sql/watch-status.ts";
import { endRests } from "../platform/jobs/failing-hosts.ts";
import { hasWork } from "../platform/jobs/lanes.ts";
import { resetBackOff } from "../platform/jobs/queue.ts";
import type { Service } from "./service.ts";

/** This pause is added to every `run --once`. */
const ASK_EVERY_MS = 40;

/** Jobs in hand nearly always mean that there is work, so Postgres is asked only after this many pauses. */
const PAUSES_WHILE_WORKING = 12;

async function untilIdle(service: Service, stages: StageName[], signal?: AbortSignal): Promise<void> {
  const { database } = service.context;
  const isBusy = async (): Promise<boolean> =>
    (await hasWork(database, stages)) || (service.notifier && (await hasDueDelivery(database)));
  while (!signal?.aborted && (await isBusy())) {
    let pauses = 0;
    do {
      await sleep(ASK_EVERY_MS);
    } while (++pauses < PAUSES_WHILE_WORKING && service.isWorking());
  }
}

/** Polls every source now, if `poll` is among the stages, and waits until no work for them is worth waiting for. */
export async function catchUp(service: Service, stages: StageName[], signal?: AbortSignal): Promise<void> {
  const { database } = service.context;
  await resetBackOff(database);
  await endRests(database);
  if (stages.includes("poll")) {
    await makeRetriesDue(database);
    await queuePolls(database, await listSources(database));
  }
  service.dispatchNow();
  await untilIdle(service, stages, signal);
  if (service.notifier && !signal?.aborted && (await listFollowedRegions(database)).length > 0) {
    await (await import("../features/notify/operations/watch-status.ts")).checkWatchStatus(database);
    await untilIdle(service, stages, signal);
  }
}
