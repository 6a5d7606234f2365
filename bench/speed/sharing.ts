/** Fifty farms in one scene: what they fetch as separate regions, beside what they fetch as the zones of one. */
import { deepEqual } from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Zone } from "../../src/core/geo/geometry.ts";
import type { Grid } from "../../src/core/geo/grid.ts";
import { locator, zonesAsGeoJson } from "../../src/features/demo/simulation/region.ts";
import { gridOf, writeArchive } from "./archive.ts";
import { type Host, startHost } from "./host.ts";
import { newInstance } from "./instance.ts";
import { inSeconds, type Line, times } from "./line.ts";
import type { Scale } from "./scale.ts";

const [ACROSS, DOWN] = [10, 5];
const MOST_RATIO = 1.5;

/** A kilometre of Landsat. */
const FARM_PIXELS = 33;

/** The farms lie evenly in this share of the scene's width and height. Neighbours share more blocks. */
const SPREADS = { "close together": 1 / 4, "far apart": 1 };

function farmsOn(grid: Grid, spread: number): Zone[] {
  const locate = locator(grid);
  const [stepX, stepY] = [grid.width / ACROSS, grid.height / DOWN].map((step) => Math.floor(spread * step));
  const side = Math.min(FARM_PIXELS, stepX, stepY);
  return Array.from({ length: ACROSS * DOWN }, (_, index) => {
    const [left, top] = [(index % ACROSS) * stepX, Math.floor(index / ACROSS) * stepY];
    const ring = [0, 1, 2, 3, 0].map((corner) =>
      locate(left + (corner > 1 ? side : 0), top + (corner % 3 > 0 ? side : 0)),
    );
    return { name: `farm-${index + 1}`, shape: [[ring]] };
  });
}

/** Adds a region for each group of farms, runs them all, and gives each farm's weekly figures. */
async function fetchAs(host: Host, regions: Zone[][]): Promise<{ megabytes: number; seconds: number; rows: unknown }> {
  const instance = await newInstance();
  const boundary = join(instance.folder, "farms.geojson");
  for (const zones of regions) {
    await writeFile(boundary, zonesAsGeoJson({ shape: [], zones }));
    const options = ["--zone-field", "name", "--source", host.source, "--from", "2000", "--no-objects", "--no-check"];
    await instance.run("add", zones[0].name, "--boundary", boundary, ...options);
  }
  host.bytes = 0;
  const { seconds } = await instance.run("run", "--once");
  const rows = await instance.withDatabase((sql) =>
    sql.rows(
      "select zone, week, pixels, ndvi_mean, nbr_mean from leafwatch.weekly where zone is not null order by 1, 2",
    ),
  );
  return { megabytes: host.bytes / 1e6, seconds, rows };
}

export async function sharing({ province }: Scale): Promise<Line[]> {
  const archive = await writeArchive(province, (await newInstance()).folder);
  const host = await startHost(archive.scenes);
  const lines: Line[] = [];
  try {
    for (const [where, spread] of Object.entries(SPREADS)) {
      const farms = farmsOn(gridOf(province), spread);
      const together = await fetchAs(host, [farms]);
      const apart = await fetchAs(
        host,
        farms.map((farm) => [farm]),
      );
      deepEqual(apart.rows, together.rows);
      lines.push({
        work: `${farms.length} farms ${where}, as separate regions, over ${archive.known.length} scenes`,
        figure: `${apart.megabytes.toFixed(0)} MB, ${inSeconds(apart.seconds)}`,
        peer: `as zones: ${together.megabytes.toFixed(0)} MB, ${inSeconds(together.seconds)}`,
        ratio: `${times(apart.megabytes / together.megabytes)} the bytes`,
        target: `at most ${MOST_RATIO} x`,
        holds: apart.megabytes <= MOST_RATIO * together.megabytes,
      });
    }
  } finally {
    host.stop();
  }
  return lines;
}
