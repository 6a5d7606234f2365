/** Checks a part of the store each day, so that damage is found while the sources still have the imagery. */
import { inBatches } from "../../../core/groups.ts";
import { dayNumber, today } from "../../../core/week.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { listNamedRecords } from "../sql/packs.ts";
import { queueRepairs } from "./repair.ts";
import { checkPacks, identifyDamage } from "./verify.ts";

/** Each pack has its turn once in this many days. */
export const SCRUB_DAYS = 30;

/** An interruption is noticed between batches. */
const PACKS_IN_A_BATCH = 64;

/** Gives the number of records that it found damaged, and whose repair it has queued. */
export async function scrub(
  database: Database,
  store: TileStore,
  signal?: AbortSignal,
  day: number = dayNumber(today()),
): Promise<number> {
  const packs = await listNamedRecords(database, { part: day % SCRUB_DAYS, of: SCRUB_DAYS });
  let damaged = 0;
  for (const some of inBatches([...packs], PACKS_IN_A_BATCH)) {
    signal?.throwIfAborted();
    for (const damage of await identifyDamage(database, await checkPacks(store, new Map(some)))) {
      await database.transaction((sql) => queueRepairs(sql, damage));
      damaged += damage.records.length;
    }
  }
  return damaged;
}
