import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { addDays } from "../../../src/core/week.ts";
import { AlertPage } from "../../../src/features/alerts/schemas.ts";
import { learnSimulatedCover } from "../../../src/features/demo/operations/land-cover.ts";
import { planSimulation } from "../../../src/features/demo/simulation/plan.ts";
import { TASKS as DEMO_TASKS } from "../../../src/features/demo/tasks/index.ts";
import { createSubscription } from "../../../src/features/notify/operations/subscribe.ts";
import {
  ClassPage,
  Label,
  LabelPage,
  LandCover,
  ObjectAt,
  ObjectCollection,
  ObjectPage,
  ObjectWeekPage,
} from "../../../src/features/objects/schemas.ts";
import { applySettings } from "../../../src/features/setup/operations/regions.ts";
import { catchUp } from "../../../src/service/catch-up.ts";
import { openServer, type TestServer } from "../../support/api.ts";
import { webhookReceiver } from "../../support/subscribers.ts";

const simulation = planSimulation({ seed: 1, lastDay: addDays("2024-12-20", -64), width: 128, height: 64 });
const eventOf = (kind: string) => simulation.events.find((event) => event.kind === kind) ?? expect.unreachable();

let server: TestServer;
let modelFile: string;

async function arrive(days: string[]) {
  for (const day of days) {
    await server.context.pool.run(DEMO_TASKS.simulate, { simulation, day, folder: server.scenes });
  }
}

async function alertAt(region: string, kind: string) {
  const { point, day } = eventOf(kind);
  const query = `region=${region}&direction=loss&from=${day}&bbox=${[...point, ...point]}`;
  return (await server.json(AlertPage, `alerts?${query}`)).items[0];
}

const covers = async (region: string) =>
  (await server.alerts(region))
    .filter(({ status }) => status !== "retracted")
    .map(({ startedOn, areaHa, west, landCover }) => ({ startedOn, areaHa, west, landCover }));

const objectAt = (year: number, [longitude, latitude]: number[]) =>
  server.json(ObjectAt, `regions/valley/objects/point?year=${year}&longitude=${longitude}&latitude=${latitude}`);

beforeAll(async () => {
  server = await openServer();
  modelFile = join(server.folder, "model.json");
  await arrive(simulation.days);
  await server.add("valley", simulation.boundary);
  await server.catchUp();
  return server.close;
}, 300_000);

test("with no model, alerts have no land cover, and a filter on it or a training is refused", async () => {
  expect((await alertAt("valley", "clear-cut")).land_cover).toBeNull();
  expect(await server.refusal("alerts?region=valley&land_cover=forest")).toMatch(/^400 .*model first/);
  expect(await server.refusal("regions/valley/model", { method: "POST", body: {} })).toMatch(/at least two classes/);
});

test("a model classifies the objects that there are, and old alerts say what the land was before", async () => {
  await learnSimulatedCover(server.context, await server.region("valley"), simulation);
  await server.catchUp();
  const { model, pending } = await server.json(LandCover, "regions/valley/land-cover");
  expect([pending, model?.report?.warnings.at(-1)]).toEqual([0, expect.stringContaining("Neighbouring objects")]);
  expect(model?.rules.join()).toContain("forest if");
  expect((await server.ask("regions/valley/model/tree.svg")).text).toContain("forest");
  writeFileSync(modelFile, (await server.ask("regions/valley/model")).text);

  const cut = await alertAt("valley", "clear-cut");
  expect(cut.land_cover).toBe("forest");
  expect((await objectAt(2024, eventOf("clear-cut").point)).object?.properties.class).not.toBe("forest");
  const listed = await server.command.json("alerts", "valley", "--land-cover", "Forest");
  const viewed = await server.database.rows(
    "select id from leafwatch.alerts where land_cover = 'forest' and status <> 'retracted'",
  );
  expect(listed.map(({ id }: { id: number }) => id).sort()).toEqual(viewed.map(({ id }) => id).sort());
  expect(listed).toContainEqual(cut);
});

test("the figures by class are those of the objects, and a box and a limit narrow the list", async () => {
  const { items } = await server.json(ObjectPage, "regions/valley/objects?year=2023&class=forest&limit=10000");
  const values = items.map((object) => Number(object.mean4));
  const sum = values.reduce((total, value) => total + value);
  expect((await server.json(ClassPage, "regions/valley/classes?year=2023&feature=mean4")).items).toContainEqual({
    class: "forest",
    objects: items.length,
    hectares: expect.closeTo(
      items.reduce((total, object) => total + object.area_ha, 0),
      4,
    ),
    count: items.length,
    sum: expect.closeTo(sum, 5),
    mean: expect.closeTo(sum / items.length, 5),
    min: Math.min(...values),
    max: Math.max(...values),
  });
  const [{ id, longitude, latitude, probability }] = items;
  const near = `regions/valley/objects?year=2023&format=geojson&features=ndvi&bbox=${[longitude, latitude, longitude, latitude]}`;
  const { features, total } = await server.json(ObjectCollection, near);
  expect(features.map((feature) => feature.id)).toContain(id);
  expect([total < items.length, "mean4" in features[0].properties]).toEqual([true, false]);
  expect((await server.json(ObjectWeekPage, `regions/valley/objects/${id}/weekly`)).total).toBeGreaterThan(100);
  const viewed = await server.database.rows("select class, probability from leafwatch.objects where id = $1", [id]);
  expect(viewed).toEqual([{ class: "forest", probability }]);
  expect(await server.refusal("regions/valley/classes?feature=height")).toMatch(/^400 .*no feature "height"/);
});

test("a label replaces those of its object, and needs an object", async () => {
  const [longitude, latitude] = eventOf("burn").point;
  const post = (body: object) => ({ method: "POST", body: { year: 2022, longitude, latitude, ...body } });
  await server.json(Label, "regions/valley/labels", post({ class: "heath" }));
  const { object } = await objectAt(2022, [longitude, latitude]);
  const inside = { longitude: object?.properties.longitude, latitude: object?.properties.latitude };
  const label = await server.json(Label, "regions/valley/labels", post({ ...inside, class: " Forest " }));
  expect((await objectAt(2022, [longitude, latitude])).labels).toEqual([{ ...label, class: "forest" }]);
  await server.ask(`regions/valley/labels/${label.id}`, { method: "DELETE" });
  expect((await server.json(LabelPage, "regions/valley/labels")).items).not.toContainEqual(label);
  expect(await server.refusal("regions/valley/labels", post({ longitude: 0, class: "sea" }))).toMatch(
    /No object of 2022/,
  );
});

test("the command learns from polygons and points on objects, and classifies as the pipeline does", async () => {
  const { features } = await server.json(ObjectCollection, "regions/valley/objects?year=2023&format=geojson");
  const sites = features.map(({ geometry, properties: { longitude, latitude, class: cover } }, at) => ({
    type: "Feature",
    properties: { cover },
    geometry: at % 2 ? geometry : { type: "Point", coordinates: [longitude, latitude] },
  }));
  const [file, out] = ["sites.geojson", "again.json"].map((name) => join(server.folder, name));
  writeFileSync(file, JSON.stringify({ type: "FeatureCollection", features: sites }));
  const scope = ["--region", "valley", "--year", "2023"];
  const report = await server.command.json("train", ...scope, "--polygons", file, "--label", "cover", "--out", out);
  expect(report.scores.examples).toBe(features.length);
  const classified = await server.command.json("classify", ...scope, "--model", modelFile);
  expect(classified).toEqual(features.map(({ properties }) => properties));
});

test("a model of other features is refused by name, and the region keeps its own", async () => {
  const model = JSON.parse(readFileSync(modelFile, "utf8"));
  const body = { ...model, columns: ["height", ...model.columns.slice(1)] };
  expect(await server.refusal("regions/valley/model", { method: "PUT", body })).toMatch(/do not have: "height"/);
  expect(JSON.parse((await server.ask("regions/valley/model")).text)).toEqual(model);
});

test("land cover is the same if the model comes first and the granules backwards", async () => {
  const folder = join(server.folder, "backwards");
  mkdirSync(folder);
  await server.add("backwards", simulation.boundary, { location: folder });
  await server.command.run("set", "backwards", "--model", modelFile);
  const files = readdirSync(server.scenes);
  for (const years of [/_L2SP_\d+_2024/, /_L2SP_\d+_202[0-3]/]) {
    for (const name of files.filter((one) => years.test(one))) {
      cpSync(join(server.scenes, name), join(folder, name), { recursive: true });
    }
    await server.catchUp();
  }
  expect(await covers("backwards")).toEqual(await covers("valley"));
});

test("a new alert has its class when subscribers are chosen, with no segmenting in between", async () => {
  const subscribe = async (cover: string) => {
    const receiver = await webhookReceiver();
    const request = { region: "valley", channel: "slack" as const, target: receiver.url, max_age_days: 36_500 };
    await createSubscription(
      server.database,
      { ...request, land_covers: [cover], min_severity: 30 },
      { allowPrivate: true },
    );
    return receiver;
  };
  const [forest, village] = [await subscribe("forest"), await subscribe("village")];
  const region = await server.region("valley");
  await server.database.transaction((sql) => applySettings(sql, region, { objects: false }));
  await arrive(simulation.laterDays.slice(0, 8));
  await catchUp(server, ["poll", "notify"]);
  expect((await alertAt("valley", "fresh-clearing")).land_cover).toBe("forest");
  expect(JSON.stringify(forest.bodies())).toMatch(/\d ha of forest (lost|likely cleared)/);
  expect(village.bodies()).toEqual([]);
});

test("taking the model away takes the classes, and giving it back restores them though objects are off", async () => {
  const before = await covers("valley");
  await server.command.run("set", "valley", "--no-model");
  expect((await covers("valley")).filter(({ landCover }) => landCover !== null)).toEqual([]);
  expect((await server.json(ClassPage, "regions/valley/classes")).items).toMatchObject([{ class: null }]);
  const give = (body: string) => server.ask("regions/valley/model", { method: "PUT", body });
  const model = readFileSync(modelFile, "utf8");
  expect((await give(model.replace('"forest"', '"wood"'))).text).toMatch(/Subscription \d+ waits for ..forest/);
  await server.catchUp();
  expect((await alertAt("valley", "clear-cut")).land_cover).toBe("wood");
  await give(model);
  await server.catchUp();
  expect(await covers("valley")).toEqual(before);
});
