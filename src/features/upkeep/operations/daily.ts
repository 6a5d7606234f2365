/** What keeps a Leafwatch that is left alone from filling its disks, and what is on them from rotting. */
import { messageOf } from "../../../core/errors.ts";
import { counted } from "../../../core/wording.ts";
import { repeat } from "../../../platform/jobs/repeat.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import {
  claimDailyRun,
  isBackupRunning,
  pruneBookkeeping,
  pruneRetractedAlerts,
  releaseDailyRun,
} from "../sql/upkeep.ts";
import { claimStore } from "./claims.ts";
import { CONTESTED, type Collection, type CollectOptions, collect } from "./collect.ts";
import { recheckMarked } from "./repair.ts";
import { scrub } from "./scrub.ts";

/** Half a year, so that a link in last season's message still leads to the retraction. */
export const RETRACTED_DAYS = 180;

/** A claim or a removed layer's folder is remembered this long, for a frozen process that writes to it late. */
const BOOKKEEPING_DAYS = 30;

/** The daily turn is kept in the database, so it is taken within an hour of falling due, by whichever process looks. */
const CHECK_PAUSE_MS = 3_600_000;
const RUN_NAME = "collect";

export async function cleanUp(
  database: Database,
  store: TileStore,
  options: CollectOptions,
): Promise<Collection & { alerts: number }> {
  const collection = await collect(database, store, options);
  if (options.dryRun) {
    return { ...collection, alerts: 0 };
  }
  await recheckMarked(database, store);
  if (collection.contested === 0) {
    await pruneBookkeeping(database, BOOKKEEPING_DAYS);
  }
  return { ...collection, alerts: await pruneRetractedAlerts(database, RETRACTED_DAYS) };
}

async function cleanUpIfDue({ database, store, log }: Context, signal: AbortSignal): Promise<void> {
  if (!(await isBackupRunning(database)) && (await claimDailyRun(database, RUN_NAME))) {
    const done = await cleanUp(database, store, { signal }).catch(async (error) => {
      await releaseDailyRun(database, RUN_NAME);
      throw error;
    });
    log[done.files + done.alerts > 0 ? "info" : "debug"](
      done,
      `Unused stored files removed: ${done.files}. Old retracted alerts removed: ${done.alerts}.`,
    );
    if (done.contested > 0) {
      log.warn(CONTESTED);
    }
    const damaged = await scrub(database, store, signal);
    if (damaged > 0) {
      log.warn(`The daily check found ${counted(damaged, "stored record")} damaged or missing, to be made again.`);
    }
  }
}

/** Claims the store now, hourly and at the end, and tidies when a day has passed. `interrupted` cuts tidying short. */
export function startUpkeep(context: Context, interrupted: AbortSignal): { stop(): Promise<void> } {
  const { database, store, log } = context;
  const timer = repeat("collect unused files", CHECK_PAUSE_MS, log, async () => {
    await claimStore(database, store);
    await cleanUpIfDue(context, interrupted).catch((error) => {
      if (!interrupted.aborted) {
        throw error;
      }
    });
  });
  return {
    async stop(): Promise<void> {
      await timer.stop();
      await claimStore(database, store).catch((error) => log.warn(`Cannot claim the tile store: ${messageOf(error)}`));
    },
  };
}
