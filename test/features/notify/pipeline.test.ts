import { expect, test } from "vitest";
import { planSimulation } from "../../../src/features/demo/simulation/plan.ts";
import { TASKS as DEMO_TASKS } from "../../../src/features/demo/tasks/index.ts";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import { applySettings } from "../../../src/features/setup/operations/regions.ts";
import { scratchLeafwatch } from "../../support/leafwatch.ts";
import { daysAgo, webhookReceiver } from "../../support/subscribers.ts";

test("from imagery: neither a backfill nor a recomputation tells of old alerts, and a fresh clearing is told", async () => {
  const { add, alerts, catchUp, context, database, region, scenes } = await scratchLeafwatch();
  const simulation = planSimulation({ seed: 1, lastDay: daysAgo(64), width: 64, height: 32 });
  async function arrive(days: string[]) {
    for (const day of days) {
      await context.pool.run(DEMO_TASKS.simulate, { simulation, day, folder: scenes });
    }
    await catchUp();
  }
  await add("valley", simulation.boundary);
  const receiver = await webhookReceiver();
  await createSubscription(database, { channel: "webhook", target: receiver.url }, { allowPrivate: true });

  await arrive(simulation.days);
  const before = await region("valley");
  await database.transaction((sql) => applySettings(sql, before, { sensitivity: "high" }));
  await catchUp();
  const old = await alerts("valley");
  expect(old.some((alert) => alert.direction === "loss" && alert.confirmedOn)).toBe(true);
  expect(receiver.heard()).toEqual([]);

  await arrive(simulation.laterDays.slice(0, 8));
  const clearing = simulation.events.at(-1) as (typeof simulation.events)[0];
  const notified = receiver.bodies().map(({ data }) => data.alert);
  expect(notified).toContainEqual(
    expect.objectContaining({
      longitude: expect.closeTo(clearing.point[0], 2),
      latitude: expect.closeTo(clearing.point[1], 2),
      status: "confirmed",
    }),
  );
  expect(notified.filter((alert) => alert.confirmed_on < daysAgo(60))).toEqual([]);
});
