/** The bytes that a backfill leaves behind. An observation is one clear pixel of one granule. */
import { readdir, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { SCHEMA } from "../../src/platform/postgres/migrate.ts";
import { describeArchive } from "./archive.ts";
import { backfilled } from "./backfill.ts";
import type { Instance } from "./instance.ts";
import { type Line, unlessSkipped } from "./line.ts";
import { longer, type Scale } from "./scale.ts";
import { backfilledReal } from "./small-scenes.ts";

async function bytesUnder(store: string, kind: string): Promise<number> {
  const names = (await readdir(store, { recursive: true })).filter((name) => name.includes(sep + kind + sep));
  const files = await Promise.all(names.map((name) => stat(join(store, name))));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
}

async function weigh(instance: Instance, what: string): Promise<Line[]> {
  const [{ observations, pixels, postgres }] = await instance.withDatabase((database) =>
    database.rows<Record<"observations" | "pixels" | "postgres", number>>(
      `select (select sum(pixels) from observations) as observations,
         (select sum(pixels) from layer_zones where zone = 0) as pixels,
         (select sum(pg_total_relation_size(oid)) from pg_class
          where relkind = 'r' and relnamespace = $1::regnamespace) as postgres`,
      [SCHEMA],
    ),
  );
  const [ndvi, infrared, expected, checkpoints] = await Promise.all(
    ["ndvi", "infrared", "expected", "checkpoints"].map((kind) => bytesUnder(instance.settings.store, kind)),
  );
  const line = (work: string, bytes: number, count: number = observations, unit: string = "an observation"): Line => ({
    work,
    figure: `${(bytes / count).toFixed(3)} bytes ${unit}`,
    peer: `${(bytes / 1e6).toFixed(1)} MB in all`,
  });
  return [
    line(`Stored for ${what}`, ndvi + infrared + expected + checkpoints + postgres),
    line("  observations", ndvi),
    line("  their infrared", infrared),
    line("  expected values", expected),
    line("  Postgres's tables and indexes", postgres),
    line("  checkpoints", checkpoints, pixels, "a pixel"),
  ];
}

async function weighObjects(instance: Instance): Promise<Line> {
  const [{ bytes, pixelYears }] = await instance.withDatabase((database) =>
    database.rows<Record<"bytes" | "pixelYears", number>>(
      `select pg_total_relation_size('objects') as bytes,
         count(distinct year) * (select sum(pixels) from layer_zones where zone = 0) as pixel_years from objects`,
    ),
  );
  return { work: "  objects, within Postgres", figure: `${(bytes / pixelYears).toFixed(1)} bytes a pixel and year` };
}

export async function storage({ province }: Scale): Promise<Line[]> {
  const real = await unlessSkipped("Stored for real scenes", async () => {
    const { instance } = await backfilledReal();
    return [...(await weigh(instance, "the 704 real scenes")), await weighObjects(instance)];
  });
  const { instance } = await backfilled(longer(province));
  return [...real, ...(await weigh(instance, `simulated scenes (${describeArchive(longer(province))})`))];
}
