/** What each release stored still opens, and what it promised still holds. `record.ts` makes a release's folder. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { STAGE_NAMES, type StageName } from "../../src/core/stages.ts";
import { replayLayer } from "../../src/features/change/sql/jobs.ts";
import { openServer } from "../support/api.ts";
import { standingFacts } from "../support/archive.ts";
import { webhookReceiver } from "../support/subscribers.ts";
import { breaksBetween } from "./openapi-breaks.ts";
import { packageVersion, publicNames } from "./promises.ts";
import { REGION, readHistory, readModels } from "./readings.ts";

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d+\.\d+\.\d+$/.test(name));

/** These follow from the stored observations alone, so a better detector does not move them. */
const measured = ({ week, ndvi_mean, pooled_mean, ndvi_p50, pixels }) => [
  week,
  ndvi_mean,
  pooled_mean,
  ndvi_p50,
  pixels,
];

const fieldsOf = (value, path = ""): string[] =>
  value?.constructor === Object ? Object.keys(value).flatMap((key) => fieldsOf(value[key], `${path}.${key}`)) : [path];

test("this version is among the recorded ones", () => {
  expect(RELEASES).toContain(packageVersion());
});

describe.each(RELEASES)("release %s", (version) => {
  const folder = join(import.meta.dirname, version);
  const read = (name: string) => readFileSync(join(folder, name));
  const recorded = JSON.parse(gunzipSync(read("readings.json.gz")).toString());

  /** With no stages it is only read, so a newer detector does not compute it again. */
  async function restored(stages: StageName[] = []) {
    const server = await openServer({}, (command) => command.run("restore", join(folder, "backup.tar")), stages);
    onTestFinished(server.close);
    return server;
  }

  test("its commands, flags, views and exports are all there", async () => {
    const present = await publicNames((await restored()).database);
    const names = read("names.txt").toString().trim().split("\n");
    expect(names.filter((name) => !present.includes(name))).toEqual([]);
  });

  test("a client of its OpenAPI document still works", async () => {
    const server = await restored();
    const present = JSON.parse((await server.ask("/openapi.json")).text);
    expect(breaksBetween(JSON.parse(read("openapi.json").toString()), present)).toEqual([]);
  });

  test("its database and tiles read as they did", async () => {
    expect(await readHistory(await restored())).toMatchObject(recorded.history);
  });

  test("opening it has no source file read again", async () => {
    const server = await restored(STAGE_NAMES);
    const stored = () => server.database.rows("select slice, infrared, infrared_fault from observations order by 1");
    const before = await stored();
    await server.catchUp();
    expect(await stored()).toEqual(before);
    expect((await server.status(REGION)).infrared.faults).toEqual([]);
  });

  test("its models give the same classes", async () => {
    expect(await readModels(await restored(), folder)).toMatchObject(recorded.models);
  });

  test("new scenes carry on from its checkpoints, to the same results as a replay of all its tiles", async () => {
    const server = await restored(STAGE_NAMES);
    const receiver = await webhookReceiver();
    const everything = "--max-age 36500 --status all --cause all".split(" ");
    await server.command.run("subscribe", REGION, "--webhook", receiver.url, ...everything);
    await server.command.run("add", REGION, "--source", join(folder, "later-scenes"));
    await server.catchUp();
    const weekly = await server.weekly(REGION);
    const alerts = standingFacts(await server.alerts(REGION));
    expect(weekly.length).toBeGreaterThan(recorded.history.weekly.length);
    expect(weekly.slice(0, recorded.history.weekly.length).map(measured)).toEqual(
      recorded.history.weekly.map(measured),
    );

    await replayLayer(server.database, await server.layer(REGION));
    await server.catchUp();
    expect(await server.weekly(REGION)).toEqual(weekly);
    expect(standingFacts(await server.alerts(REGION))).toEqual(alerts);

    await expect.poll(() => receiver.requests.length, { timeout: 60_000 }).toBeGreaterThan(0);
    expect(fieldsOf(receiver.bodies()[0])).toEqual(expect.arrayContaining(fieldsOf(recorded.webhook)));
  });
});

describe("comparing OpenAPI documents", () => {
  const text = readFileSync(join(import.meta.dirname, RELEASES[0], "openapi.json"), "utf8");
  const breaksAfter = (change) => {
    const changed = JSON.parse(text);
    change(changed, changed.paths["/api/v1/alerts"].get.parameters, changed.components.schemas.Alert);
    return breaksBetween(JSON.parse(text), changed).join("\n");
  };

  test.each([
    [/GET \/api\/v1\/alerts gives 200 is gone/, (document) => delete document.paths["/api/v1/alerts"]],
    [/area_ha is gone/, (_, __, alert) => delete alert.properties.area_ha],
    [/area_ha lost number/, (_, __, alert) => Object.assign(alert.properties.area_ha, { type: "string" })],
    [
      /area_ha may now be absent or null/,
      (_, __, alert) => Object.assign(alert.properties.area_ha, { nullable: true }),
    ],
    [/takes key is now required/, (_, parameters) => parameters.push({ name: "key", required: true, schema: {} })],
  ])("finds that %s", (expected, change) => {
    expect(breaksAfter(change)).toMatch(expected);
  });

  test("lets fields and optional parameters be added", () => {
    const add = (_, parameters, alert) => {
      parameters.push({ name: "key", schema: { type: "string" } });
      alert.properties.cause = { type: "string" };
    };
    expect(breaksAfter(add)).toBe("");
  });
});
