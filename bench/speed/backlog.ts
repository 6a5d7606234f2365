/** What one round of publishing costs while many jobs wait. Every process that consumes makes two rounds a second. */
import { equal } from "node:assert/strict";
import { median } from "simple-statistics";
import { takeDueJobs, unpublishJobs } from "../../src/platform/jobs/dispatch.ts";
import { newInstance } from "./instance.ts";
import { type Line, secondsOf } from "./line.ts";
import type { Scale } from "./scale.ts";

const ROUNDS = 5;

/** As many as a stage of one layer may have on the bus. */
const DUE_JOBS = 256;

export async function backlog({ backlogs }: Scale): Promise<Line[]> {
  const instance = await newInstance();
  return instance.withDatabase(async (database) => {
    const lines: Line[] = [];
    for (const count of backlogs) {
      await database.rows(
        `insert into jobs (stage, key, rank, holds, payload, weight)
         select 'ndvi', number, 1, true, '{}', 1 from generate_series(1, $1::integer) as number on conflict do nothing`,
        [count],
      );
      await database.rows("analyze jobs");
      const seconds: number[] = [];
      while (seconds.length < ROUNDS) {
        seconds.push(await secondsOf(async () => equal((await takeDueJobs(database, ["ndvi"], 20)).length, DUE_JOBS)));
        await unpublishJobs(database);
      }
      lines.push({
        work: `A round of publishing, with ${count} jobs waiting`,
        figure: `${Math.round(1000 * median(seconds))} ms`,
      });
    }
    return lines;
  });
}
