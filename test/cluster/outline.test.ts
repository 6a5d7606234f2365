import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toLonLat, traceOutline } from "../../src/core/geo/outline.ts";
import { degreeGrid, gridOf, modisTile, utm } from "../core/geo/lattices.ts";
import { masks } from "../core/geo/masks.ts";
import { scratchFolder } from "../support/scratch.ts";

test.each([
  ["pixel space", undefined],
  ["UTM", gridOf(utm(17), 555_000, -773_000, 30, 12)],
  ["a slanted MODIS tile", modisTile(24, 2)],
  ["UTM across the antimeridian", gridOf(utm(60), 819_300, -1_880_000, 30, 12)],
  ["degrees across the antimeridian", degreeGrid(179.94, -17, 0.01, 12)],
])("GEOS finds the outlines of random masks valid in %s", (_, grid) => {
  const features = fc.sample(masks, { seed: 4, numRuns: 1000 }).map((runs) => {
    const coordinates = grid ? toLonLat(grid, traceOutline(runs)) : traceOutline(runs);
    return { type: "Feature", properties: {}, geometry: { type: "MultiPolygon", coordinates } };
  });
  const path = join(scratchFolder(), "outlines.geojson");
  writeFileSync(path, JSON.stringify({ type: "FeatureCollection", features }));
  const sql = "select sum(ST_IsValid(geometry)) as valid from outlines";
  const report = execFileSync("ogrinfo", ["-q", "-dialect", "sqlite", "-sql", sql, path], { stdio: "pipe" });
  expect(Number(/valid \(\w+\) = (\d+)/.exec(String(report))?.[1])).toBe(1000);
});
