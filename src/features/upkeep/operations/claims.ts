/**
 * A copy of a database has the same layers as its original, and on a shared store would take the original's new packs
 * for rubbish. So each run leaves a claim in the store, which lists its folders. Its key is random and is recorded in
 * the database first: a claim that a database does not know was left by another.
 */
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { listClaims, listStoreFolders, newClaim } from "../sql/upkeep.ts";

export const CLAIMS = "claims/";

async function claimsIn(store: TileStore): Promise<string[]> {
  const keys: string[] = [];
  for await (const { key } of store.list(CLAIMS)) {
    if (!key.endsWith(".part")) {
      keys.push(key);
    }
  }
  return keys;
}

/** Leaves a new claim in place of this database's earlier ones. With no layer, there is nothing to claim. */
export async function claimStore(sql: Sql, store: TileStore): Promise<void> {
  const folders = (await listStoreFolders(sql)).filter((folder) => folder.layerId !== null);
  if (folders.length === 0) {
    return;
  }
  const key = await newClaim(sql);
  await store.put(key, [Buffer.from(JSON.stringify(folders.map((folder) => folder.storePrefix)))]);
  const own = await listClaims(sql);
  const earlier = new Set(own.slice(0, own.indexOf(key)));
  await store.remove((await claimsIn(store)).filter((claim) => earlier.has(claim)));
}

/** The folders that other databases claim, by the claim's key. */
export async function readOthersClaims(sql: Sql, store: TileStore): Promise<Map<string, string[]>> {
  const stored = await claimsIn(store);
  const own = new Set(await listClaims(sql));
  const claims = new Map<string, string[]>();
  for (const key of stored.filter((claim) => !own.has(claim))) {
    const text = Buffer.from(await store.get(key)).toString();
    // Such a claim is rare, and Zod would slow the start of every run.
    const { z } = await import("zod");
    claims.set(key, z.array(z.string()).parse(JSON.parse(text)));
  }
  return claims;
}
