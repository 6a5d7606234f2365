import { expect, test } from "vitest";
import { weekOf } from "../../../src/core/week.ts";
import { beginMethodChange } from "../../../src/features/change/sql/method-changes.ts";
import { queueJobs } from "../../../src/platform/jobs/queue.ts";
import { insertRows } from "../../../src/platform/postgres/sql.ts";
import { daysAgo } from "../../support/subscribers.ts";
import { shareNotifier } from "./notifier.ts";

const setUp = shareNotifier();

const [LONG_AGO, KNOWN, NEW] = [daysAgo(400), daysAgo(20), daysAgo(4)];
const OLD = { startedOn: LONG_AGO, confirmedOn: LONG_AGO, lastSeenOn: KNOWN };
const PROVISIONAL = { status: "provisional", startedOn: KNOWN, lastSeenOn: KNOWN } as const;
const EVERYTHING = { statuses: ["provisional", "confirmed", "ended"], max_age_days: 36_500 };

/** A layer with two granules, and a job that keeps its change of method going until `finish`. */
async function setUpLayer() {
  const notifier = await setUp();
  const { database, alertsOf } = notifier;
  const layer = { id: alertsOf.layerId, regionId: (await notifier.region("forest")).id };
  const source = { regionId: layer.regionId, location: "/scenes", schedule: "* * * * *" };
  const [{ id: sourceId }] = await insertRows<{ id: number }>(database, "sources", [source], "returning id");
  const arrive = (day: string) =>
    insertRows(database, "granules", [
      {
        ...{ sourceId, layerId: layer.id, name: day, acquisition: day, version: "", day, week: weekOf(day) },
        ...{ listing: {}, state: "done", storedRevision: 1 },
      },
    ]);
  await arrive(LONG_AGO);
  await arrive(KNOWN);
  return {
    ...notifier,
    arrive,
    layer,
    begin: () =>
      database.transaction(async (sql) => {
        await beginMethodChange(sql, layer);
        await queueJobs(sql, [
          { stage: "ndvi", key: "bands", regionId: layer.regionId, layerId: layer.id, holds: false },
        ]);
        // No process here takes it, so it must be one that is not waited for.
        await sql.rows("update jobs set attempts = 9 where stage = 'ndvi'");
      }),
    finish: () => database.rows("delete from jobs where stage = 'ndvi'"),
    /** `catchUp` would make the stuck job due again, and wait for it. */
    async poll(...changes: Parameters<typeof alertsOf.poll>) {
      const ids = await alertsOf.poll(...changes);
      notifier.dispatchNow();
      const unfinished =
        "select from jobs where stage = 'notify' union all select from deliveries where state = 'pending'";
      await expect.poll(() => database.rows(unfinished), { timeout: 60_000 }).toEqual([]);
      return ids;
    },
  };
}

test("what another method makes of old imagery is not sent, until its last job has gone through", async () => {
  const { hook, poll, begin, finish, database } = await setUpLayer();
  const [all, burns] = [await hook(EVERYTHING), await hook({ ...EVERYTHING, causes: ["burn"] })];
  const [undone, ended, burn, last] = await poll([OLD, OLD, OLD, OLD]);
  all.requests.length = 0;

  await begin();
  await poll([OLD, PROVISIONAL, { ...OLD, id: ended, status: "ended", endedOn: KNOWN }], [{ alertId: undone }]);
  await poll([{ ...OLD, id: burn, cause: "burn" }]);
  await finish();
  await poll([OLD]);
  expect([all.heard(), burns.heard()]).toEqual([[], []]);
  expect(await database.rows("select from method_changes")).toEqual([]);

  await poll([{ ...OLD, id: burn, cause: "burn", lastSeenOn: NEW }], [{ alertId: last }]);
  expect([all.heard(), burns.heard()]).toEqual([[`retracted ${last}`], []]);
});

test("what new or late imagery shows meanwhile is sent", async () => {
  const { hook, poll, begin, arrive } = await setUpLayer();
  const all = await hook(EVERYTHING);
  const [haze, regrown] = await poll([PROVISIONAL, OLD]);
  all.requests.length = 0;

  await begin();
  const late = daysAgo(40);
  await arrive(NEW);
  await arrive(late);
  const [fresh, doubtful, belated] = await poll(
    [
      { startedOn: KNOWN, confirmedOn: NEW, lastSeenOn: NEW },
      { ...PROVISIONAL, startedOn: NEW, lastSeenOn: NEW },
      { ...OLD, confirmedOn: late },
      { ...OLD, id: regrown, status: "ended", endedOn: NEW },
      { ...OLD, lastSeenOn: NEW },
    ],
    [{ alertId: haze }],
  );
  expect(all.heard().sort()).toEqual(
    [
      `confirmed ${fresh}`,
      `provisional ${doubtful}`,
      `confirmed ${belated}`,
      `ended ${regrown}`,
      `retracted ${haze}`,
    ].sort(),
  );
});

test("a granule that was stored but not yet evaluated when it began counts as new", async () => {
  const { hook, poll, arrive, database, layer } = await setUpLayer();
  const plain = await hook();
  await arrive(NEW);
  await database.transaction(async (sql) => {
    const [{ foundAt }] = await sql.rows<{ foundAt: Date }>("select max(found_at) as found_at from granules");
    await queueJobs(sql, [
      {
        stage: "notify",
        key: `${layer.id}`,
        regionId: layer.regionId,
        layerId: layer.id,
        fromWeek: weekOf(NEW),
        foundAt,
      },
    ]);
    await beginMethodChange(sql, layer);
    await queueJobs(sql, [{ stage: "ndvi", key: "bands", regionId: layer.regionId, layerId: layer.id, holds: false }]);
  });
  const earlier = daysAgo(200);
  const [fresh] = await poll([
    { startedOn: earlier, confirmedOn: NEW, lastSeenOn: NEW },
    { startedOn: earlier, confirmedOn: KNOWN, lastSeenOn: NEW },
  ]);
  expect(plain.heard()).toEqual([`confirmed ${fresh}`]);
});

test.each(["during", "after"])(
  "a loss that was about to be confirmed, and that the new method confirms at once, is sent with imagery that comes %s it",
  async (when) => {
    const { hook, poll, begin, finish, arrive } = await setUpLayer();
    const plain = await hook();
    const [dying] = await poll([PROVISIONAL]);
    await begin();
    const recent = { startedOn: daysAgo(36), confirmedOn: KNOWN, lastSeenOn: KNOWN };
    const [, felled] = await poll([{ ...OLD, id: dying }, recent]);
    if (when === "after") {
      await finish();
      await poll([]);
    }
    expect(plain.heard()).toEqual([]);

    await arrive(NEW);
    await poll([
      { ...OLD, id: dying, lastSeenOn: NEW },
      { ...recent, id: felled, lastSeenOn: NEW },
    ]);
    expect(plain.heard().sort()).toEqual([`confirmed ${dying}`, `confirmed ${felled}`].sort());
  },
);

test("whoever knew of an alert that the method merged into another is owed that one's retraction", async () => {
  const { hook, poll, begin, finish } = await setUpLayer();
  const all = await hook(EVERYTHING);
  const [known] = await poll([OLD]);
  await begin();
  const [heir] = await poll([OLD]);
  await finish();
  await poll([], [{ alertId: known, mergedInto: heir }]);
  await poll([], [{ alertId: heir }]);
  expect(all.heard()).toEqual([`confirmed ${known}`, `retracted ${heir}`]);
});
