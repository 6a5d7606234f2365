import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { commandWith } from "../support/command.ts";
import { scratchFolder } from "../support/scratch.ts";
import { planArrivals } from "./arrivals.ts";
import { addRegion, calmResults, readResults } from "./results.ts";
import { randomFrom, until } from "./world.ts";

const NO_DISK =
  "A tmpfs cannot be mounted here. Run as root, or set CHAOS_SMALL_DISK to a folder on a file system of 64 to 256 MB.";

/** Less than any pack, so that a write begins and is cut short. */
const ROOM_BYTES = 8192;
const LARGEST_DISK_BYTES = 2 ** 28;

/** A folder on a small file system of its own, which the test may fill. */
function smallDisk() {
  if (process.env.CHAOS_SMALL_DISK) {
    const folder = mkdtempSync(join(process.env.CHAOS_SMALL_DISK, "leafwatch-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return folder;
  }
  const folder = scratchFolder();
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=64m", "tmpfs", folder]).status !== 0) {
    return undefined;
  }
  onTestFinished(() => void spawnSync("umount", ["--lazy", folder]));
  return folder;
}

function fill(disk: string) {
  const { bavail, bsize } = statfsSync(disk);
  expect(bavail * bsize, "the room on the disk that is to be filled").toBeLessThanOrEqual(LARGEST_DISK_BYTES);
  const ballast = join(disk, "ballast");
  writeFileSync(ballast, Buffer.alloc(bavail * bsize - ROOM_BYTES));
  return () => rmSync(ballast);
}

test("a full disk fails no granule, and the work goes on by itself once there is room", {
  timeout: 900_000,
}, async ({ skip }) => {
  const disk = smallDisk() ?? skip(NO_DISK);
  const arrivals = await planArrivals(scratchFolder(), randomFrom(1), () => {});
  const env = { LEAFWATCH_DATA: scratchFolder(), LEAFWATCH_STORE: join(disk, "tiles") };
  const leafwatch = commandWith(env);
  arrivals.open();
  await addRegion(env, arrivals.boundary, arrivals.folder);
  await leafwatch.run("run", "--once", "--role", "poll,plan,ndvi");

  const clear = fill(disk);
  const running = leafwatch.start("run", "--port", "0");
  await running.says(/change stage will try again: .*no space left/);
  arrivals.correct();
  arrivals.nearlyFinish();
  await running.says(/ndvi stage will try again: .*no space left/);
  const during = await leafwatch.json("status", "forest");
  expect(during.granules).toMatchObject({ failed: 0 });
  expect(JSON.stringify(during.backlog)).toMatch(/no space left/);

  clear();
  await until("all work is done", async () => {
    const { granules, backlog } = await leafwatch.json("status", "forest");
    const unfinished = backlog.filter(({ stage }: { stage: string }) => stage !== "poll");
    return granules.done + granules.superseded === arrivals.total() && unfinished.length === 0;
  });
  expect(await readResults(env)).toEqual(await calmResults(arrivals.boundary, arrivals.folder));
  expect(readdirSync(disk, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".part"))).toEqual([]);
  running.child.kill("SIGTERM");
  expect((await running.ended).status).toBe(0);
});
