/** What one round of publishing costs while many jobs wait. Every process that consumes makes two rounds a second. */
import { ok } from "node:assert/strict";
import { median } from "simple-statistics";
import { STAGE_NAMES } from "../../src/core/stages.ts";
import { counted } from "../../src/core/wording.ts";
import { takeDueJobs } from "../../src/platform/jobs/dispatch.ts";
import type { Sql } from "../../src/platform/postgres/sql.ts";
import { newInstance } from "./instance.ts";
import { type Line, secondsOf } from "./line.ts";
import type { Scale } from "./scale.ts";

const ROUNDS = 9;
const MOST_MILLISECONDS = 50;

/** The jobs are spread evenly over this many layers, each with work for two stages that can go on and one that waits. */
const LAYERS = [1, 100];

/** As many jobs as a round finds to publish after half a second's work at a high pace. */
const FINISHED_BETWEEN = 256;

async function fill(sql: Sql, layers: number, count: number): Promise<void> {
  await sql.rows("truncate regions restart identity cascade");
  await sql.rows(
    "insert into regions (name, shape, hectares) select number, '[]', 1 from generate_series(1, $1::integer) number",
    [layers],
  );
  await sql.rows("insert into layers (region_id, product) select id, 'landsat-c2' from regions order by id");
  await sql.rows(
    `insert into jobs (stage, key, rank, holds, region_id, layer_id, host, from_week, precedence, payload, weight)
     select ('{plan,ndvi,change}'::text[])[1 + number % 3], number, 1 + number % 3 / 2, true, layer, layer, 'https://example.org',
       number % 1000, number % 1000, '{}', 1
     from generate_series(1, $1::integer) number, lateral (select 1 + number / 3 % $2 as layer) of_layer`,
    [count, layers],
  );
  await sql.rows("analyze jobs");
}

async function timeRounds(sql: Sql): Promise<number> {
  const published = await takeDueJobs(sql, STAGE_NAMES, 20);
  const seconds: number[] = [];
  while (seconds.length < ROUNDS) {
    const finished = published.splice(0, FINISHED_BETWEEN).map(({ id }) => id);
    await sql.rows("delete from jobs where id = any($1)", [finished]);
    seconds.push(
      await secondsOf(async () => {
        const due = await takeDueJobs(sql, STAGE_NAMES, 20);
        ok(due.length > 0 && due.every(({ stage }) => stage !== "change"), "A round published the wrong jobs.");
        published.push(...due);
      }),
    );
  }
  return 1000 * median(seconds);
}

export async function backlog({ backlogs }: Scale): Promise<Line[]> {
  const instance = await newInstance();
  return instance.withDatabase(async (database) => {
    const lines: Line[] = [];
    for (const layers of LAYERS) {
      for (const count of backlogs) {
        await fill(database, layers, count);
        const milliseconds = await timeRounds(database);
        lines.push({
          work: `A round of publishing, with ${count} jobs waiting in ${counted(layers, "layer")}`,
          figure: `${Math.round(milliseconds)} ms`,
          target: `under ${MOST_MILLISECONDS} ms`,
          holds: milliseconds < MOST_MILLISECONDS,
        });
      }
    }
    return lines;
  });
}
