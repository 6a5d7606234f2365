import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { withConnection } from "../../src/platform/postgres/database.ts";
import { emptyPlace } from "../features/upkeep/contents.ts";
import { commandWith } from "../support/command.ts";
import { FLAT_BOX, writeFlatScene } from "../support/scenes.ts";
import { scratchFolder } from "../support/scratch.ts";

test("SIGTERM finishes the batch in progress, and leaves a poll that has no answer yet to the next run", async () => {
  const { env, settings } = await emptyPlace();
  const leafwatch = commandWith({ ...env, LEAFWATCH_HTTP_TIMEOUT_MS: "3600000" });
  const scenes = scratchFolder();
  await writeFlatScene(scenes, { name: "LC08_L2SP_199027_20200601_20200608_02_T1", red: 9091, nir: 21818 });
  await leafwatch.run("add", "farm", "--bbox", FLAT_BOX.join(), "--source", scenes);
  const silent = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => silent.close().closeAllConnections());
  await once(silent, "listening");
  const asked = once(silent, "request");

  await withConnection(settings, async (sql) => {
    await sql.rows(
      "insert into sources (region_id, location, schedule, polled_at) values (1, $1, '0 0 1 1 *', now())",
      [`http://127.0.0.1:${silent.address().port}/collections/slow`],
    );
    await sql.rows("begin");
    await sql.rows("lock table observations in share mode");
    const run = leafwatch.start("run", "--role", "poller,worker");
    const waiting = () => sql.rows("select from pg_locks where relation = 'observations'::regclass and not granted");
    await expect.poll(waiting, { timeout: 120_000 }).not.toEqual([]);
    await asked;
    run.child.kill("SIGTERM");
    await run.says(/Finishing the work in hand/);
    await sql.rows("commit");
    expect((await run.ended).status).toBe(0);
    expect(await sql.rows("select state from granules")).toEqual([{ state: "done" }]);
    expect(await sql.rows("select key, attempts, starts from jobs where stage = 'poll'")).toEqual([
      { key: "2", attempts: 0, starts: 0 },
    ]);
  });
});
