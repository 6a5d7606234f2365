import { mkdirSync, renameSync } from "node:fs";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { dateOf } from "../../../src/core/wording.ts";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import { changeSubscription, enableSubscription } from "../../../src/features/notify/operations/subscriptions.ts";
import { checkWatchStatus } from "../../../src/features/notify/operations/watch-status.ts";
import { expireDeliveries } from "../../../src/features/notify/sql/deliveries.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { QA, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { landsatName } from "../../support/stac.ts";
import { daysAgo, mailServer, webhookReceiver } from "../../support/subscribers.ts";
import { GREEN } from "../ingest/remote.ts";

const NAME = "Wood <b>";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let smtp: Awaited<ReturnType<typeof mailServer>>;

beforeAll(async () => {
  smtp = await mailServer();
  leafwatch = await openLeafwatch({ delivery: { smtp, publicUrl: "https://forest.example.org", timeoutMs: 60_000 } });
});
afterAll(() => leafwatch.close().then(smtp.close));

async function wood(clearDaysAgo: number, source = {}) {
  const { database } = leafwatch;
  const folder = `${scratchFolder()}/scenes`;
  mkdirSync(folder);
  const arrive = (age: number, qa = QA.clear) =>
    writeFlatScene(folder, { name: landsatName(daysAgo(age)), ...GREEN, qa });
  await arrive(clearDaysAgo);
  await leafwatch.add(
    NAME,
    boundaryOfBbox("3.529,47.265,3.532,47.266"),
    { location: folder, ...source },
    { objects: false },
  );
  onTestFinished(async () => {
    await database.rows("delete from regions");
    smtp.mails.length = 0;
  });
  const subscribe = (request) => createSubscription(database, { region: NAME, ...request }, { allowPrivate: true });
  async function hook(request = { watch_status: true }) {
    const receiver = await webhookReceiver();
    const { id } = await subscribe({ channel: "webhook", target: receiver.url, ...request });
    const news = () => receiver.bodies().map(({ type, data }) => `${type} ${data.reason}`);
    return Object.assign(receiver, { id, news });
  }
  const letHoursPass = (hours: number) =>
    database.rows("update stuck_regions set since = since - make_interval(hours => $1)", [hours]);
  return { database, folder, arrive, subscribe, hook, letHoursPass };
}

test("a subscriber who asks later is told of a stop that has begun, and one who stops asking hears no more", async () => {
  const { database, arrive, hook } = await wood(70);
  const receiver = await hook({});
  await leafwatch.catchUp();
  expect(receiver.news()).toEqual([]);
  await changeSubscription(database, receiver.id, { watch_status: true });
  await leafwatch.catchUp();
  await changeSubscription(database, receiver.id, { watch_status: false });
  await arrive(3);
  await leafwatch.catchUp();
  expect(receiver.news()).toEqual(["watch.stopped no-imagery"]);
});

test("people are told once of a long want of usable imagery and then of its end, and programs only if they ask", async () => {
  const { arrive, subscribe, hook } = await wood(70);
  await subscribe({ channel: "email", target: "ana@example.org" });
  await subscribe({ channel: "email", target: "no@example.org", watch_status: false });
  const [asking, plain, patient, slack] = [
    await hook(),
    await hook({}),
    await hook({ watch_status: true, max_age_days: 90 }),
    await hook({ channel: "slack" }),
  ];
  await leafwatch.catchUp();
  await arrive(10, QA.cloud);
  await leafwatch.catchUp();
  expect(asking.bodies()).toMatchObject([
    { type: "watch.stopped", data: { region: NAME, reason: "no-imagery", since: daysAgo(70), cause: null } },
  ]);
  await arrive(3);
  await leafwatch.catchUp();
  await leafwatch.catchUp();

  expect(asking.news()).toEqual(["watch.stopped no-imagery", "watch.resumed no-imagery"]);
  expect([plain.news(), patient.news(), slack.requests.length]).toEqual([[], [], 2]);
  expect(smtp.mails.map(({ to, subject }) => `${to.text}: ${subject}`)).toEqual([
    `ana@example.org: No usable imagery of ${NAME} since ${dateOf(daysAgo(70))}`,
    `ana@example.org: There is usable imagery of ${NAME} again`,
  ]);
  expect(smtp.mails[0].html).not.toContain("<b>");
});

test("nothing is said of a region whose source has an end, nor of one that has imagery waiting for a poll", async () => {
  const { database, arrive, hook } = await wood(400, { toDay: daysAgo(300) });
  const receiver = await hook();
  await leafwatch.catchUp();
  await database.rows("update sources set to_day = null, polled_at = now() - interval '390 days'");
  await arrive(3);
  await checkWatchStatus(database);
  await leafwatch.catchUp();
  expect(receiver.news()).toEqual([]);
});

test("a fault is told once it has lasted six hours, with its cause, and its end is told too", async () => {
  const { database, folder, hook, letHoursPass } = await wood(3);
  const receiver = await hook();
  await leafwatch.catchUp();
  renameSync(folder, `${folder}.unmounted`);
  await leafwatch.catchUp();
  await letHoursPass(5);
  await leafwatch.catchUp();
  await letHoursPass(2);
  // As on a computer that has just woken.
  await checkWatchStatus(database, false);
  expect(await database.rows("select from deliveries")).toEqual([]);
  await leafwatch.catchUp();
  await leafwatch.catchUp();
  expect(receiver.bodies()).toMatchObject([
    { type: "watch.stopped", data: { cause: expect.stringContaining("mount its drive") } },
  ]);
  renameSync(`${folder}.unmounted`, folder);
  await leafwatch.catchUp();
  expect(receiver.news()).toEqual(["watch.stopped stuck", "watch.resumed stuck"]);
});

test("a poller that has stopped is noticed, and the end of that waits behind a message that was not delivered", async () => {
  const { database, hook, letHoursPass } = await wood(3);
  const receiver = await hook();
  await leafwatch.catchUp();
  receiver.answer = (response) => response.writeHead(500).end();
  const pollerSeen = (ago: string) =>
    database.rows("update running_stages set seen_at = now() - $1::interval where stage = 'poll'", [ago]);
  await expect
    .poll(
      async () => {
        await pollerSeen("2 hours");
        await letHoursPass(7);
        await checkWatchStatus(database);
        return receiver.bodies();
      },
      { timeout: 60_000 },
    )
    .toMatchObject([{ data: { cause: "No process is running the poll stage." } }]);
  await pollerSeen("0 hours");
  await leafwatch.catchUp();
  expect(new Set(receiver.news())).toEqual(new Set(["watch.stopped stuck"]));
  receiver.answer = (response) => response.end();
  await enableSubscription(database, receiver.id);
  await leafwatch.catchUp();
  expect(receiver.news().slice(-2)).toEqual(["watch.stopped stuck", "watch.resumed stuck"]);
});

test("the messages of a disabled subscription are given up after their time, and those of a sound one are not", async () => {
  const { database, hook } = await wood(3);
  const [disabled, sound] = [await hook(), await hook()];
  await enableSubscription(database, disabled.id, false);
  await database.rows(
    `insert into deliveries (subscription_id, alert_ids, summary, content, created_at, not_before)
     select id, '{}', age, '{"kind": "test"}', now() - make_interval(days => age), 'infinity'
     from subscriptions, unnest('{29, 31}'::integer[]) as age`,
  );
  await expireDeliveries(database, 30);
  expect(
    await database.rows(
      "select subscription_id, summary, state, error from deliveries d join delivery_attempts on delivery_id = d.id",
    ),
  ).toEqual([
    { subscriptionId: disabled.id, summary: "31", state: "failed", error: "Given up after waiting for 30 days" },
  ]);
  expect(
    await database.rows("select from deliveries where state = 'pending' and subscription_id = $1", [sound.id]),
  ).toHaveLength(2);
});
