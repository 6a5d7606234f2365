/** The SQL of collecting stored files, and of keeping them for a backup. */

import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";

/** An advisory lock, "LWBK" in ASCII. */
const BACKUP_LOCK = 0x4c57424b;

/** Until this connection ends. A second backup waits for the first. */
export async function announceBackup(sql: Sql): Promise<void> {
  await sql.rows("select pg_advisory_lock($1)", [BACKUP_LOCK]);
}

export async function isBackupRunning(database: Database): Promise<boolean> {
  const [{ free }] = await database.rows<{ free: boolean }>("select pg_try_advisory_xact_lock_shared($1) as free", [
    BACKUP_LOCK,
  ]);
  return !free;
}

export interface StoreFolder {
  storePrefix: string;
  /** Null if the layer has been removed. */
  layerId: number | null;
}

/** The only parts of the store that this database has ever written packs to. */
export function listStoreFolders(sql: Sql): Promise<StoreFolder[]> {
  return sql.rows<StoreFolder>(
    "select store_prefix, id as layer_id from layers union all select store_prefix, null from removed_layers",
  );
}

/** No work on the layer that has begun by now can commit afterwards. Its jobs are handed out afresh. */
export function invalidateRunningJobs(database: Database, layerId: number): Promise<void> {
  return database.transaction(async (sql) => {
    await lockLayer(sql, layerId);
    await sql.rows("update layers set collections = collections + 1 where id = $1", [layerId]);
    await sql.rows("update jobs set revision = revision + 1, published_at = null where layer_id = $1", [layerId]);
  });
}

/** It rises whenever the work on the layer is outdated. So it does for a compaction what a revision does for a job. */
export async function countCollections(sql: Sql, layerId: number): Promise<number | undefined> {
  const [layer] = await sql.rows<{ collections: number }>("select collections from layers where id = $1", [layerId]);
  return layer?.collections;
}

export async function newClaim(sql: Sql): Promise<string> {
  const [{ key }] = await sql.rows<{ key: string }>("insert into store_claims default values returning key");
  return key;
}

/** The oldest first. */
export async function listClaims(sql: Sql): Promise<string[]> {
  const rows = await sql.rows<{ key: string }>("select key from store_claims order by claimed_at, key");
  return rows.map((row) => row.key);
}

/** True for one process a day, and not before there is a region a day old. */
export async function claimDailyRun(sql: Sql, name: string): Promise<boolean> {
  const taken = await sql.rows(
    `insert into chores (name)
     select $1 where exists (select from regions where created_at < now() - interval '1 day')
       or exists (select from removed_layers where removed_at < now() - interval '1 day')
     on conflict (name) do update set begun_at = now() where chores.begun_at < now() - interval '1 day'
     returning name`,
    [name],
  );
  return taken.length > 0;
}

/** After a daily run has failed, so that it is not put off for a day. */
export async function releaseDailyRun(sql: Sql, name: string): Promise<void> {
  await sql.rows("delete from chores where name = $1", [name]);
}

/** Spares an alert that someone has reviewed, or whose retraction a subscriber is still owed. Gives their number. */
export async function pruneRetractedAlerts(sql: Sql, keptDays: number): Promise<number> {
  const rows = await sql.rows(
    `delete from alerts where status = 'retracted' and updated_at < now() - make_interval(days => $1)
       and not exists (select from alert_reviews where alert_id = alerts.id)
       and not exists (select from told where alert_id = alerts.id)
     returning id`,
    [keptDays],
  );
  return rows.length;
}

export async function pruneBookkeeping(sql: Sql, keptDays: number): Promise<void> {
  await sql.rows("delete from removed_layers where removed_at < now() - make_interval(days => $1)", [keptDays]);
  await sql.rows(
    "delete from store_claims where claimed_at < (select max(claimed_at) from store_claims) - make_interval(days => $1)",
    [keptDays],
  );
}
