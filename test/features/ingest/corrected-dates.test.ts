import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { addDays } from "../../../src/core/week.ts";
import { sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { FLAT_BOX, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { itemOf, landsatName, serveStac } from "../../support/stac.ts";
import { startWeb } from "../../support/web.ts";
import { GREEN, PALE, publish } from "./remote.ts";

let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
let regions = 0;

beforeAll(async () => {
  leafwatch = await openLeafwatch();
});
afterAll(() => leafwatch.close());

const ROLES = ["red", "nir", "qa"];

/** Adds a region, and gives the function that polls and then gives its rows. */
async function watch(source: string) {
  await leafwatch.database.rows("delete from regions");
  const name = `farm ${++regions}`;
  const settings = sourceSettings({ source, product: "landsat-c2", from: "2010-01-01" });
  await leafwatch.add(name, boundaryOfBbox(FLAT_BOX.join()), settings, { objects: false });
  return async () => {
    await leafwatch.catchUp();
    expect((await leafwatch.status(name)).backlog).toEqual([]);
    return leafwatch.weekly(name);
  };
}

const means = (rows) => rows.map((row) => `${row.week} ${row.ndvi_mean} ${row.granules}`);

/** Serves a scene's files under names that hold no date. */
async function serve(web, folder: string, values: typeof GREEN) {
  const paths = await writeFlatScene(scratchFolder(), { name: "scene", ...values });
  return paths.map((path, at) => web.put(`/${folder}/${ROLES[at]}.tif`, readFileSync(path)));
}

function listOf(file: string, rows: [day: string, hrefs: string[]][]) {
  writeFileSync(file, [["date", ...ROLES], ...rows.map(([day, hrefs]) => [day, ...hrefs])].join("\n"));
  return file;
}

const itemsOf = (rows: [day: string, hrefs: string[]][]) =>
  rows.map(([day, hrefs], at) =>
    itemOf(`scene-${at}`, day, [], { assets: Object.fromEntries(hrefs.map((href, band) => [ROLES[band], { href }])) }),
  );

test.each(["list", "STAC"])(
  "after any corrections of its dates, a %s gives the rows that it would have at first",
  async (form) => {
    const web = await startWeb();
    const api = serveStac(web);
    const file = join(scratchFolder(), "list.csv");
    const scenes = await Promise.all([0, 1, 2].map((at) => serve(web, `s${at}`, { ...GREEN, red: 9091 + 500 * at })));
    function publishDates(days: number[]) {
      const rows = days.map((day, at): [string, string[]] => [addDays("2019-12-20", day), scenes[at]]);
      api.items = itemsOf(rows);
      return form === "list" ? listOf(file, rows) : api.collection();
    }
    const dates = fc.array(fc.oneof(fc.nat(14), fc.nat(500)), { minLength: 3, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.tuple(dates, dates, dates), async ([first, ...later]) => {
        const poll = await watch(publishDates(first));
        let rows = await poll();
        for (const days of later) {
          publishDates(days);
          rows = await poll();
        }
        expect(rows).toEqual(await (await watch(publishDates(later[1])))());
      }),
      { seed: 1, numRuns: 4, endOnFailure: true },
    );
  },
);

test("an item keeps its pixels under its new date, even if its files have gone", async () => {
  const web = await startWeb();
  const [api, hrefs] = [serveStac(web), await serve(web, "a", GREEN)];
  api.items = itemsOf([["2020-06-01", hrefs]]);
  const poll = await watch(api.collection());
  await poll();
  api.items = itemsOf([["2020-07-01", hrefs]]);
  web.files.clear();
  expect(means(await poll())).toEqual(["2020-W27 0.7778 1"]);
});

test("an item whose files are renamed for the right date counts once", async () => {
  const web = await startWeb();
  const api = serveStac(web);
  api.items = [await publish(web, "2020-06-01", { item: { id: "one" } })];
  const poll = await watch(api.collection());
  await poll();
  api.items = [await publish(web, "2020-07-01", { item: { id: "one" } })];
  expect(means(await poll())).toEqual(["2020-W27 0.7778 1"]);
});

test("files in a folder that are renamed for the right date count once", async () => {
  const folder = scratchFolder();
  const paths = await writeFlatScene(folder, { name: landsatName("2020-06-01"), ...GREEN });
  const poll = await watch(folder);
  await poll();
  paths.forEach((path) => void renameSync(path, path.replace("20200601", "20200701")));
  expect(means(await poll())).toEqual(["2020-W27 0.7778 1"]);
});

test("a list that keeps one address for whatever is newest loses no week", async () => {
  const web = await startWeb();
  const file = listOf(join(scratchFolder(), "list.csv"), [["2020-06-01", await serve(web, "latest", GREEN)]]);
  const poll = await watch(file);
  await poll();
  listOf(file, [["2020-07-01", await serve(web, "latest", PALE)]]);
  expect(means(await poll())).toEqual(["2020-W23 0.7778 1", "2020-W27 0.5 1"]);
});

test("a row that version 0.1.0 counted under both dates is mended by the next poll", async () => {
  const hrefs = await serve(await startWeb(), "a", GREEN);
  const file = listOf(join(scratchFolder(), "list.csv"), [
    ["2020-06-01", hrefs],
    ["2020-07-01", hrefs],
  ]);
  const poll = await watch(file);
  expect(await poll()).toHaveLength(2);
  await poll();
  listOf(file, [["2020-07-01", hrefs]]);
  expect(means(await poll())).toEqual(["2020-W27 0.7778 1"]);
});
