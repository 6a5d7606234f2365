import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Boundary } from "../../src/core/geo/geometry.ts";
import { openDatabase } from "../../src/platform/postgres/database.ts";
import { readSettings } from "../../src/platform/settings.ts";
import { commandWith } from "../support/command.ts";
import { scratchFolder } from "../support/scratch.ts";

/** Ids and times depend on the order of arrival. */
const INCIDENTAL = "'{id, layer_id, created_at, updated_at, weighed_at, weighed_as}'::text[]";

/** Every column that the imagery decides. The alert that another is part of is named by its facts. */
const TABLES = {
  weeks: `select to_jsonb(rows) - 'layer_id' as row from (select * from weeks left join unfinished_weeks using (layer_id, week)) rows
    order by zone, week`,
  alerts: `select to_jsonb(own) - ${INCIDENTAL} || jsonb_build_object('part_of', to_jsonb(leader) - ${INCIDENTAL}) as row
    from alerts own left join alerts leader on leader.id = own.part_of where own.status <> 'retracted' order by 1`,
  objects: "select to_jsonb(objects) - 'layer_id' as row from objects order by year, tile, number",
  granules: "select jsonb_build_array(name, state, counted) as row from granules order by name",
};

/** Adds the region, with its zones and a poll every second, through the command. */
export async function addRegion(env: Record<string, string>, boundary: Boundary, source: string) {
  const file = join(scratchFolder(), "region.geojson");
  const features = boundary.zones.map(({ name, shape }) => ({
    type: "Feature",
    properties: { name },
    geometry: { type: "MultiPolygon", coordinates: shape },
  }));
  writeFileSync(file, JSON.stringify({ type: "FeatureCollection", features }));
  const options = ["--boundary", file, "--zone-field", "name", "--source", source, "--schedule", "* * * * * *"];
  await commandWith(env).run("add", "forest", ...options);
}

export async function readResults(env: Record<string, string>) {
  const database = await openDatabase(readSettings(env));
  try {
    const results: Record<string, unknown[]> = {};
    for (const [name, query] of Object.entries(TABLES)) {
      results[name] = (await database.rows<{ row: unknown }>(query)).map(({ row }) => row);
    }
    return results;
  } finally {
    await database.close();
  }
}

/** What one undisturbed `run --once` makes of the folder, with the embedded Postgres, bus and store. */
export async function calmResults(boundary: Boundary, source: string) {
  const env = { LEAFWATCH_DATA: scratchFolder() };
  await addRegion(env, boundary, source);
  await commandWith(env).run("run", "--once");
  return readResults(env);
}
