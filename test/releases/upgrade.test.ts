/**
 * The data of release 0.1.0, computed again by today's detector. Nothing here depends on the figures that it gives,
 * only on its finding the valley's clearings where the old one did.
 */
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { DETECTOR_VERSION } from "../../src/core/change/pixel/detector.ts";
import { STAGE_NAMES } from "../../src/core/stages.ts";
import { upgradeLayers } from "../../src/features/change/operations/upgrade.ts";
import { replayLayer } from "../../src/features/change/sql/jobs.ts";
import { readSettings } from "../../src/platform/settings.ts";
import { catchUp } from "../../src/service/catch-up.ts";
import { startService } from "../../src/service/service.ts";
import { openServer } from "../support/api.ts";
import { standingFacts } from "../support/archive.ts";
import { webhookReceiver } from "../support/subscribers.ts";
import { REGION } from "./readings.ts";

const FOLDER = join(import.meta.dirname, "0.1.0");

/** Above this are the simulated clearings and the burn, which any detector must find. */
const UNMISTAKABLE_SEVERITY = 40;

/** The backup, with its subscriber listening again and to everything, and nothing run yet. Its source folder is empty. */
async function restored() {
  const server = await openServer({}, (command) => command.run("restore", join(FOLDER, "backup.tar")), []);
  onTestFinished(server.close);
  const { database } = server;
  const receiver = await webhookReceiver();
  const everything = { kinds: ["patch", "region", "zone"], directions: ["loss", "gain"] };
  await database.rows("update subscriptions set target = $1, disabled_because = null, filter = filter || $2", [
    receiver.url,
    { ...everything, statuses: ["provisional", "confirmed", "ended"] },
  ]);
  await database.rows("update layers set detector_version = least(detector_version, $1)", [DETECTOR_VERSION - 1]);
  await database.rows("update sources set location = $1", [server.scenes]);

  /** As `run --once`, in as many processes at once. */
  async function run(workers = 1) {
    const plan = { settings: readSettings(server.env), stages: STAGE_NAMES, scheduled: false, log: server.context.log };
    const services = await Promise.all(Array.from({ length: workers }, () => startService(plan)));
    try {
      await Promise.all(services.map((service) => catchUp(service, STAGE_NAMES)));
    } finally {
      await Promise.all(services.map((service) => service.stop()));
    }
  }
  return { ...server, receiver, run };
}

/** Makes the old alerts differ from the new even if the detector is the same: other outlines, dates, and some more. */
const ANOTHER_METHOD = "update regions set sensitivity = 'low'";

test("its alerts keep their ids and reviews, and its subscriber hears nothing, however many workers start", async () => {
  const { database, alerts, run, receiver, command, logged, layer } = await restored();
  const before = await alerts(REGION);
  const deliveries = await command.json("deliveries");
  expect(await command.json("subscriptions")).toMatchObject([{ notable: false, causes: { length: 6 } }]);
  await database.rows(ANOTHER_METHOD);
  await run(2);

  const after = await alerts(REGION);
  expect(standingFacts(after)).not.toEqual(standingFacts(before));
  const events = before.filter(({ kind, severity }) => kind === "patch" && severity > UNMISTAKABLE_SEVERITY);
  expect(events.map((alert) => alert.reviewNote)).toContain("Vu sur place");
  for (const old of events) {
    const kept = after.find(({ id }) => id === old.id);
    expect(kept).toMatchObject({ direction: old.direction, review: old.review, reviewNote: old.reviewNote });
    expect(kept?.status).toMatch(/confirmed|ended/);
    expect(kept?.west).toBeLessThan(old.east);
    expect(kept?.east).toBeGreaterThan(old.west);
  }
  expect(await command.json("deliveries")).toEqual(deliveries);
  expect(receiver.heard()).toEqual([]);
  expect(logged.filter((line) => line.includes("computed again"))).toHaveLength(1);
  expect(await database.rows("select from method_changes union all select from jobs")).toEqual([]);

  await replayLayer(database, await layer(REGION));
  await run();
  expect(standingFacts(await alerts(REGION))).toEqual(standingFacts(after));
});

test("scenes that arrive with the upgrade are news, even if the process that began it died", async () => {
  const { database, alerts, run, receiver, command, context } = await restored();
  const [{ lastDay }] = await database.rows<{ lastDay: string }>("select max(day) as last_day from granules");
  await database.rows(ANOTHER_METHOD);
  await upgradeLayers(context);
  await command.run("add", REGION, "--source", join(FOLDER, "later-scenes"));
  await run();

  const begunSince = (await alerts(REGION)).filter((alert) => alert.startedOn > lastDay);
  const heard = receiver.bodies().map(({ type, data }) => ({ type, ...data.alert }));
  expect(begunSince).not.toEqual([]);
  expect(heard.map(({ id }) => id)).toEqual(expect.arrayContaining(begunSince.map(({ id }) => id)));
  const ofOldImagery = heard.filter(
    (alert) => alert.last_seen_on <= lastDay && !(alert.ended_on > lastDay) && alert.confirmed_on !== null,
  );
  expect(ofOldImagery).toEqual([]);
});
