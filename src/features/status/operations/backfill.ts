/** How far a layer's backfill has come, and how long its present step will take. */
import type { Sql } from "../../../platform/postgres/sql.ts";
import { type BackfillCounts, readBackfills } from "../sql/backfills.ts";

export interface BackfillProgress {
  product: string;
  /** The sources are listed, the granules read, the tiles replayed, and at last the weeks and alerts made. */
  step: "listing" | "reading" | "infrared" | "detecting" | "finishing";
  /** In granules while listing and reading, and in tiles while detecting. Of the infrared, the parts that are left. */
  done: number;
  total: number;
  /** Of this step, at its recent pace. Null while there is no pace to go by. */
  seconds_left: number | null;
}

/** Fewer have mostly ended together, in one batch. */
const LEAST_PACE_SECONDS = 1;

function secondsLeft(left: number, done: number, seconds: number | null): number | null {
  return done > 0 && seconds !== null && seconds >= LEAST_PACE_SECONDS ? Math.ceil((left * seconds) / done) : null;
}

function progressOf(counts: BackfillCounts): BackfillProgress {
  const { product, pending, read, tiles, tilesLeft } = counts;
  if (counts.listing) {
    return { product, step: "listing", done: read, total: read + pending, seconds_left: null };
  }
  if (pending > 0) {
    const seconds = counts.stalled ? null : secondsLeft(pending, counts.readLately, counts.readSeconds);
    return { product, step: "reading", done: read, total: read + pending, seconds_left: seconds };
  }
  if (counts.infraredParts > 0) {
    return { product, step: "infrared", done: 0, total: counts.infraredParts, seconds_left: null };
  }
  if (tilesLeft > 0) {
    const seconds = secondsLeft(tilesLeft, counts.replayed, counts.replaySeconds);
    return { product, step: "detecting", done: tiles - tilesLeft, total: tiles, seconds_left: seconds };
  }
  return { product, step: "finishing", done: 0, total: 0, seconds_left: null };
}

export async function backfillProgress(sql: Sql, regionId?: number): Promise<BackfillProgress[]> {
  return (await readBackfills(sql, regionId)).map(progressOf);
}
