import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Slice } from "../../../src/platform/store/pack.ts";

const QUERIES = {
  ndvi: "select slice, tile, week from observations",
  infrared: "select infrared as slice, tile, week from observations",
  expected: "select expected as slice, tile, week from tile_weeks",
  checkpoint: "select state as slice, tile, week from checkpoints",
  ledger: "select ledger as slice, tile, week from checkpoints",
};

export const KINDS = Object.keys(QUERIES) as (keyof typeof QUERIES)[];
export const HARMS = ["flip", "version", "cut", "delete"] as const;

/** The oldest first. */
export function recordsOf(
  database,
  kind: keyof typeof QUERIES,
): Promise<{ slice: Slice; tile: number; week: number }[]> {
  return database.rows(`select * from (${QUERIES[kind]}) records where slice is not null order by week, tile`);
}

/** Gives the function that puts the file back as it was. */
export function spoil(store: string, { pack, offset, length }: Slice, harm: (typeof HARMS)[number] = "flip") {
  const path = join(store, pack);
  const sound = readFileSync(path);
  if (harm === "delete") {
    rmSync(path);
  } else if (harm === "cut") {
    truncateSync(path, Math.min(sound.length, offset + length - 1));
  } else {
    const at = offset + (harm === "flip" ? length - 1 : 4);
    writeFileSync(
      path,
      sound.map((byte, index) => (index === at ? byte ^ 2 : byte)),
    );
  }
  return () => writeFileSync(path, sound);
}
