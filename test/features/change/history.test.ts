import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { containsPoint } from "../../../src/core/geo/shape.ts";
import { dayNumber, formatWeek, weekOf } from "../../../src/core/week.ts";
import { replayLayer } from "../../../src/features/change/sql/jobs.ts";
import { TASKS as CHANGE_TASKS } from "../../../src/features/change/tasks/index.ts";
import { sceneName, truthAt } from "../../../src/features/demo/simulation/scene.ts";
import { applySettings } from "../../../src/features/setup/operations/regions.ts";
import { standingFacts, writeArchive } from "../../support/archive.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let archive: Awaited<ReturnType<typeof writeArchive>>;
let everyDay: string[];
let calm: Awaited<ReturnType<typeof resultsOf>>;

async function addRegion(name: string, settings = {}) {
  const location = join(leafwatch.scenes, name);
  archive.deliver([], location);
  await leafwatch.add(name, archive.simulation.boundary, { location }, { objects: false, ...settings });
  return location;
}

async function resultsOf(name: string) {
  await leafwatch.catchUp();
  const zone = archive.simulation.boundary.zones[0].name;
  const weeks = [...(await leafwatch.weekly(name)), ...(await leafwatch.weekly(name, zone))];
  return { weeks, alerts: standingFacts(await leafwatch.alerts(name)) };
}

function eventOf(kind: string) {
  const event = archive.simulation.events.find((one) => one.kind === kind);
  if (!event) {
    throw new Error(`The simulation has no ${kind}.`);
  }
  return event;
}

async function lossesAt(name: string, kind: string) {
  const alerts = await leafwatch.alerts(name);
  return alerts.filter(
    ({ kind: alertKind, direction, shape }) =>
      alertKind === "patch" && direction === "loss" && containsPoint(shape ?? [], eventOf(kind).point),
  );
}

beforeAll(async () => {
  [leafwatch, archive] = await Promise.all([openLeafwatch(), writeArchive()]);
  everyDay = [...archive.simulation.days, ...archive.simulation.laterDays];
  archive.deliver(everyDay, await addRegion("calm"));
  calm = await resultsOf("calm");
  return () => leafwatch.close().finally(archive.remove);
});

test("weekly means are those of the simulated truth", async () => {
  const { simulation } = archive;
  const { grid } = simulation;
  const toLonLat = transformer(grid.crs, WGS84);
  const corner = (column: number, row: number) =>
    toLonLat([grid.left + column * grid.pixelWidth, grid.top - row * grid.pixelHeight]);
  const ring = [
    corner(0, 0),
    corner(grid.width, 0),
    corner(grid.width, grid.height),
    corner(0, grid.height),
    corner(0, 0),
  ];
  const days = simulation.days.slice(20, 30);
  const location = join(leafwatch.scenes, "whole");
  archive.deliver(days, location);
  await leafwatch.add("whole", { shape: [[ring]], zones: [] }, { location }, { objects: false });
  await leafwatch.catchUp();

  const expected = days.map((day) => {
    const truth = truthAt(simulation, day);
    const clear = [...truth.ndvi].filter((_, at) => truth.clear[at]);
    const mean = clear.reduce((sum, ndvi) => sum + ndvi, 0) / clear.length;
    return {
      week: formatWeek(weekOf(day)),
      pixels: clear.length,
      ndvi_mean: clear.length ? expect.closeTo(mean, 3.7) : null,
    };
  });
  expect(await leafwatch.weekly("whole")).toMatchObject(expected);
});

test.each(["clear-cut", "burn"])("the %s is one alert, with about its true area and date", async (kind) => {
  const [alert, ...others] = await lossesAt("calm", kind);
  expect(others).toEqual([]);
  expect(alert.confirmedOn).not.toBeNull();
  expect(alert.areaHa / eventOf(kind).hectares).toBeGreaterThan(0.7);
  expect(alert.areaHa / eventOf(kind).hectares).toBeLessThan(1.3);
  expect(Math.abs(dayNumber(alert.startedOn) - dayNumber(eventOf(kind).day))).toBeLessThan(45);
});

test("the drought is one alert for the region", async () => {
  const spells = (await leafwatch.alerts("calm")).filter(
    (alert) => alert.kind === "region" && alert.direction === "loss",
  );
  expect(spells).toMatchObject([{ status: "ended" }]);
  expect(dayNumber(spells[0].startedOn) - dayNumber(eventOf("drought").day)).toBeGreaterThanOrEqual(0);
  expect(dayNumber(spells[0].startedOn) - dayNumber(eventOf("drought").day)).toBeLessThan(75);
});

test("scene by scene, a new clearing is provisional and then confirmed under one id, and all ends as in one go", async () => {
  const folder = await addRegion("live");
  archive.deliver(archive.simulation.days, folder);
  await leafwatch.catchUp();
  const seen = new Set<string>();
  for (const day of archive.simulation.laterDays) {
    archive.deliver([day], folder);
    await leafwatch.catchUp();
    for (const { id, status } of await lossesAt("live", "fresh-clearing")) {
      seen.add(`${id} ${status}`);
    }
  }
  const [{ id }] = await lossesAt("live", "fresh-clearing");
  expect([...seen]).toEqual([`${id} provisional`, `${id} confirmed`]);
  expect(await resultsOf("live")).toEqual(calm);
});

test("any order of arrival, with duplicates and replacements, gives the same weekly rows and alerts", async () => {
  const ROUNDS = 4;
  const round = fc.nat(ROUNDS - 1);
  // A stand-in is another day's imagery under an earlier processing date, which the true scene must replace.
  const arrival = fc.record({ round, copy: fc.option(round, { freq: 2 }), standIn: fc.option(round, { freq: 2 }) });
  const arrivals = fc.noBias(fc.array(arrival, { minLength: everyDay.length, maxLength: everyDay.length }));
  let trial = 0;
  const property = fc.asyncProperty(arrivals, fc.boolean(), async (plan, oldestFirst) => {
    const name = `shuffled ${++trial}`;
    const folder = await addRegion(name);
    for (let now = 0; now < ROUNDS; now++) {
      for (const [index, day] of everyDay.entries()) {
        // Mostly in date order, checkpoints are used; at random, they are all outdated.
        const at = (chosen: number | null) =>
          oldestFirst && chosen !== null ? Math.floor((ROUNDS * index) / everyDay.length) : chosen;
        const digits = day.replaceAll("-", "");
        archive.deliver(at(plan[index].round) === now ? [day] : [], folder);
        archive.deliver(index % 5 === 0 && at(plan[index].copy) === now ? [day] : [], join(folder, "copies"));
        const standIn = (file: string) =>
          file.replace(/^.*_02_T1/, `${sceneName(day).slice(0, 17)}${digits}_20000101_02_T1`);
        archive.deliver(
          index % 4 === 0 && plan[index].standIn === now ? [everyDay[(index + 17) % everyDay.length]] : [],
          folder,
          standIn,
        );
      }
      await leafwatch.catchUp();
    }
    expect(await resultsOf(name)).toEqual(calm);
  });
  await fc.assert(property, { seed: 1, numRuns: 4, endOnFailure: true });
});

test("a new sensitivity is applied from the stored tiles, with the source gone", async () => {
  const folder = await addRegion("tuned", { sensitivity: "high" });
  archive.deliver(everyDay, folder);
  const sensitive = await resultsOf("tuned");
  expect(sensitive.alerts).not.toEqual(calm.alerts);

  rmSync(folder, { recursive: true });
  const region = await leafwatch.region("tuned");
  await leafwatch.database.transaction((sql) => applySettings(sql, region, { sensitivity: "normal" }));
  expect(await resultsOf("tuned")).toEqual(calm);
});

test("a history replayed in many rounds gives the same results, and a second replay keeps every alert", async () => {
  const { pool } = leafwatch.context;
  const { run } = pool;
  let rounds = 0;
  pool.run = (task, input) => {
    rounds += task === CHANGE_TASKS.replay ? 1 : 0;
    return run(task, task === CHANGE_TASKS.replay ? { ...input, summaryBytes: 20_000 } : input);
  };
  onTestFinished(() => {
    pool.run = run;
  });
  archive.deliver(everyDay, await addRegion("rounds"));
  expect(await resultsOf("rounds")).toEqual(calm);
  expect(rounds).toBeGreaterThan(10);

  const before = await leafwatch.alerts("rounds");
  const layer = await leafwatch.layer("rounds");
  await leafwatch.database.transaction((sql) => replayLayer(sql, layer));
  expect(await resultsOf("rounds")).toEqual(calm);
  expect(await leafwatch.alerts("rounds")).toEqual(before);
});

test("a new minimum area is applied to patches that cross a tile border too", async () => {
  archive.deliver(everyDay, await addRegion("coarse"));
  expect(await resultsOf("coarse")).toEqual(calm);
  const region = await leafwatch.region("coarse");
  await leafwatch.database.transaction((sql) => applySettings(sql, region, { minAreaHa: 100_000 }));
  await leafwatch.catchUp();
  const standing = (await leafwatch.alerts("coarse")).filter((alert) => alert.status !== "retracted");
  expect(standing.filter((alert) => alert.kind === "patch")).toEqual([]);
});

test("a short record says how much more history it needs, which is not the same as no change", async () => {
  const days = archive.simulation.days.slice(0, 6);
  archive.deliver(days, await addRegion("young"));
  await leafwatch.catchUp();
  const [layer] = (await leafwatch.status("young")).layers;
  expect(layer).toMatchObject({
    watching: false,
    note: expect.stringMatching(/Not enough history.* \d+ weeks so far.* \d+ more weeks/),
  });
  expect(new Set((await leafwatch.weekly("young")).map((row) => row.flag))).toEqual(new Set(["too-little-data"]));
  expect((await leafwatch.status("calm")).layers).toMatchObject([{ watching: true, note: null }]);
});
