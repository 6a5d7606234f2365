/** Faults in what is stored, and a granule that kills whoever opens it. */
import { expect } from "vitest";
import { openS3Store } from "../../src/platform/store/s3.ts";
import { commandWith } from "../support/command.ts";
import { feedUntil } from "./kills.ts";
import { until, type World } from "./world.ts";

const RECORDS = {
  checkpoint: "select state as slice from checkpoints",
  observation: "select slice from counted_observations",
  infrared: "select infrared as slice from counted_observations",
  "expected values": "select expected as slice from tile_weeks",
};

/**
 * Damages one record of each kind, and deletes the pack of another. The checkpoints all go, so the next granule has the
 * tiles replayed from the start, and that meets the rest.
 */
export async function damageStore(world: World) {
  const { env, postgres, random, count, fleet } = world;
  await world.settle();
  const store = openS3Store(env.LEAFWATCH_STORE, env);
  const deleted = new Set<string>();
  for (const [kind, query] of Object.entries(RECORDS)) {
    const all = (await postgres.rows(query)).flatMap(({ slice }) => slice ?? []);
    const chosen = kind === "checkpoint" ? all : [0, 1].map(() => all[Math.floor(random() * all.length)]);
    for (const [at, { pack, offset, length }] of chosen.entries()) {
      if (at % 2 === 1) {
        await store.remove([pack]);
        deleted.add(pack);
        count(`deleted: ${kind}`);
      } else if (!deleted.has(pack)) {
        await store.put(pack, [Buffer.from(await store.get(pack)).fill(0xa5, offset + length - 4, offset + length)]);
        count(`damaged: ${kind}`);
      }
    }
  }
  const found = fleet.collect((line) => /damaged or missing/.test(line.msg));
  await feedUntil(world, "a worker finds the damage", () => found.length);
  count("damage found unasked");
  // Expected values are read only for maps, so some may wait for this.
  await commandWith(env).run("verify", "--repair");
}

/** A granule kills each process that opens it, until it is set aside. The rest goes on, and then it is mended. */
export async function plantPoison(world: World) {
  const { env, fleet, poison, postgres, arrivals, count } = world;
  await world.settle();
  const deathsBefore = fleet.deaths.length;
  const mark = arrivals.nextMark();
  poison.plant("kill", mark);
  arrivals.next();
  await until("the poison is set aside and all else is done", async () => {
    const jobs = await postgres.rows("select set_aside from jobs where stage <> 'poll' and stage <> 'notify'");
    return jobs.length > 0 && jobs.every((job) => job.set_aside);
  });
  const { set_aside } = await commandWith(env).json("status", "forest");
  expect(set_aside).toMatchObject([
    { subject: expect.stringContaining(mark), cause: expect.stringContaining("alone") },
  ]);
  count("job set aside");
  count("workers killed by a job", fleet.deaths.splice(deathsBefore).length);
  poison.remove();
  await commandWith(env).run("retry");
}
