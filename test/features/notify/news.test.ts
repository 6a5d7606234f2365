import { expect, test } from "vitest";
import { today } from "../../../src/core/week.ts";
import { fillOutbox } from "../../../src/features/notify/operations/outbox.ts";
import { enableSubscription } from "../../../src/features/notify/operations/subscriptions.ts";
import { daysAgo, regionOfAlerts } from "../../support/subscribers.ts";
import { shareNotifier } from "./notifier.ts";

const setUp = shareNotifier();

test("by default a subscriber hears of confirmed losses, once, even those that have already ended", async () => {
  const { hook, poll } = await setUp();
  const [plain, eager] = [await hook(), await hook({ statuses: ["ended", "provisional", "confirmed"] })];
  const [loss, ended] = await poll([
    { status: "provisional" },
    { status: "ended", severity: 30 },
    { direction: "gain" },
    { kind: "zone", shape: null },
  ]);
  await poll([{ id: loss }]);
  await poll([{ id: loss, status: "provisional" }]);
  await poll([{ id: loss, areaHa: 9 }]);
  expect(plain.heard()).toEqual([`confirmed ${ended}`, `confirmed ${loss}`]);
  expect(eager.heard()).toEqual([`provisional ${loss}`, `confirmed ${ended}`, `ended ${ended}`, `confirmed ${loss}`]);
});

test("an alert is told when it grows past the limits, even months after it was confirmed, and only once", async () => {
  const { hook, poll } = await setUp();
  const [large, severe] = [await hook({ min_area_ha: 5 }), await hook({ min_severity: 50 })];
  const confirmedOn = daysAgo(150);
  const [id] = await poll([{ confirmedOn }]);
  await poll([{ id, confirmedOn, areaHa: 5 }]);
  expect([large.heard(), severe.heard()]).toEqual([[`confirmed ${id}`], []]);
  await poll([{ id, confirmedOn, areaHa: 4.9, severity: 50 }]);
  await poll([{ id, confirmedOn, areaHa: 6, severity: 60 }]);
  expect([large.heard(), severe.heard()]).toEqual([[`confirmed ${id}`], [`confirmed ${id}`]]);
});

test("old imagery is no news, unless the subscriber has raised the age", async () => {
  const { hook, poll } = await setUp();
  const [plain, replaying] = [await hook(), await hook({ max_age_days: 4000 })];
  const old = { confirmedOn: daysAgo(3000), lastSeenOn: daysAgo(2900), severity: 1 };
  const ids = await poll([{ confirmedOn: daysAgo(59) }, { confirmedOn: daysAgo(61), severity: 2 }, old]);
  expect(replaying.heard()).toEqual(ids.map((id) => `confirmed ${id}`));
  await poll([{ ...old, id: ids[2], areaHa: 50 }]);
  expect(plain.heard()).toEqual([`confirmed ${ids[0]}`]);
});

test("a new subscription hears nothing of alerts that matched before it, however they go on", async () => {
  const { hook, poll } = await setUp();
  const [earlier, doubtful] = await poll([{}, { status: "provisional" }]);
  const late = await hook();
  await poll([{ id: earlier, areaHa: 8, lastSeenOn: daysAgo(1) }, { id: doubtful }]);
  await poll([{ id: earlier, status: "ended" }]);
  expect(late.heard()).toEqual([`confirmed ${doubtful}`]);
});

test("a retraction reaches exactly those who were told, whatever their filters, with what it merged into", async () => {
  const { hook, poll, database } = await setUp();
  const [notified, untold, paused] = [await hook({ min_severity: 30 }), await hook({ min_severity: 90 }), await hook()];
  const [first, second, successor] = await poll([
    {},
    { status: "provisional" },
    { status: "provisional", severity: 5 },
  ]);
  await enableSubscription(database, paused.id, false);
  const merges = [
    { alertId: first, mergedInto: second },
    { alertId: second, mergedInto: successor },
  ];
  await poll([{ id: first, severity: 1, lastSeenOn: daysAgo(400) }, { severity: 1 }], merges);
  await poll([], [{ alertId: successor }]);
  expect(notified.heard()).toEqual([`confirmed ${first}`, `retracted ${first}`, `retracted ${successor}`]);
  expect(notified.bodies()[1].data.merged_into).toMatchObject({ id: successor, status: "provisional" });
  expect(untold.heard()).toEqual([]);
  expect(paused.heard()).toEqual([`confirmed ${first}`]);
  await enableSubscription(database, paused.id);
  await poll([]);
  expect(paused.heard()).toEqual(notified.heard());
});

test("a subscription follows its own region, or all", async () => {
  const { hook, database, catchUp } = await setUp();
  const [one, all] = [await hook(), await hook({ region: null })];
  const [id] = await (await regionOfAlerts(database, "farm")).poll([{}]);
  await catchUp();
  expect([one.heard(), all.heard()]).toEqual([[], [`confirmed ${id}`]]);
});

test("nothing is decided while the alerts stage is midway through a poll", async () => {
  const { hook, alertsOf, database, poll } = await setUp();
  const receiver = await hook();
  await database.rows(
    "insert into jobs (stage, key, rank, holds, region_id, layer_id, payload, weight) values ('alerts', '', 4, true, $1, $2, '{}', 1)",
    [alertsOf.regionId, alertsOf.layerId],
  );
  const [undone] = await alertsOf.poll([{}]);
  await database.transaction((sql) => fillOutbox(sql, alertsOf, today()));
  await alertsOf.poll([], [{ alertId: undone }]);
  await database.rows("delete from jobs where stage = 'alerts'");
  const [standing] = await poll([{}]);
  expect(receiver.heard()).toEqual([`confirmed ${standing}`]);
});
