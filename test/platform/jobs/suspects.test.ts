import { expect, test } from "vitest";
import { withConnection } from "../../../src/platform/postgres/database.ts";
import { emptyPlace } from "../../features/upkeep/contents.ts";
import { commandWith } from "../../support/command.ts";
import { preparePoison } from "../../support/poison.ts";
import { everyDays } from "../../support/remote-archive.ts";
import { FLAT_BOX, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatName } from "../../support/stac.ts";

const DAYS = everyDays("2020-06-01", 7, 4);
const BAD = landsatName(DAYS[2]);

async function farm(settings: Record<string, string> = {}) {
  const [place, poison, scenes] = [await emptyPlace(), preparePoison(), scratchFolder()];
  const leafwatch = commandWith({ ...place.env, ...poison.env, ...settings });
  for (const day of DAYS) {
    await writeFlatScene(scenes, { name: landsatName(day), red: 9091, nir: 21818 });
  }
  await leafwatch.run("add", "farm", "--bbox", FLAT_BOX.join(), "--source", scenes, "--no-objects");
  return {
    ...leafwatch,
    poison,
    scenes,
    once: async () => (await leafwatch.attempt("run", "--once")).status,
    sql: (text: string) => withConnection(place.settings, (sql) => sql.rows(text)),
    weeks: async () => (await leafwatch.json("weekly", "farm")).map((row) => row.week),
  };
}

test("a job that kills its process does so twice, and is then set aside alone until it is mended", async () => {
  const { poison, once, json, run, weeks } = await farm();
  poison.plant("kill", BAD);
  expect([await once(), await once(), await once(), await once()]).toEqual([null, null, 1, 1]);
  expect(await weeks()).toEqual(["2020-W23", "2020-W24", "2020-W26"]);
  const { set_aside } = await json("status", "farm");
  expect(set_aside).toMatchObject([{ stage: "plan", subject: BAD, cause: expect.stringMatching(/alone.*SIGKILL/) }]);
  expect((Date.parse(set_aside[0].next_try) - Date.now()) / 3_600_000).toBeCloseTo(1, 0);
  expect(await run("status")).toContain(`set aside ${BAD} (plan)`);

  poison.remove();
  await run("retry");
  expect(await once()).toBe(0);
  expect(await weeks()).toHaveLength(4);
});

test.each(["spin", "block"] as const)("a job that hangs its thread (%s) is stopped and set aside", async (how) => {
  const { poison, attempt, json, weeks } = await farm({ LEAFWATCH_JOB_TIMEOUT_MS: "3000" });
  poison.plant(how, BAD);
  expect((await attempt("run", "--once")).stderr).toContain("A batch of the plan stage was stopped");
  const cause = expect.stringMatching(/no progress for 3 s.*LEAFWATCH_JOB_TIMEOUT_MS/);
  expect((await json("status", "farm")).set_aside).toContainEqual(expect.objectContaining({ subject: BAD, cause }));
  expect(await weeks()).not.toContain("2020-W25");
});

test("a process whose main thread hangs ends itself, and says so", async () => {
  const { poison, attempt, scenes, sql } = await farm({ LEAFWATCH_JOB_TIMEOUT_MS: "2000" });
  poison.plant("freeze", scenes);
  expect(await attempt("run", "--once")).toMatchObject({
    status: null,
    stderr: expect.stringContaining("hung for 2 s"),
  });
  expect(await sql("select stage, starts from jobs")).toEqual([{ stage: "poll", starts: 1 }]);
});

test("jobs that were in hand at five crashes in a row are cleared by running, and one of six is set aside untried", async () => {
  const { run, once, sql, json, weeks } = await farm();
  await run("run", "--once", "--role", "poller");
  await sql("update jobs set starts = 5 where stage = 'plan'");
  await sql("update jobs set starts = 6 where id = (select max(id) from jobs where stage = 'plan')");
  expect(await once()).toBe(1);
  expect(await weeks()).toHaveLength(3);
  expect((await json("status", "farm")).set_aside).toMatchObject([{ cause: expect.stringContaining("lost 6 times") }]);
  await sql("update jobs set not_before = now()");
  expect(await once()).toBe(0);
  expect(await weeks()).toHaveLength(4);
});
