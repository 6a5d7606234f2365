import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { TASKS as DEMO_TASKS } from "../../src/features/demo/tasks/index.ts";
import { queryObjects } from "../../src/features/objects/sql/objects.ts";
import { expectAccessible } from "../support/browser.ts";
import { greenPixelsIn, HOSTILE, openSite, planValley, queryOf, type Site, section } from "./valley.ts";

const simulation = planValley(1);

let site: Site;

beforeAll(async () => {
  site = await openSite();
  const { add, catchUp, context, scenes } = site.leafwatch;
  for (const day of simulation.days) {
    await context.pool.run(DEMO_TASKS.simulate, { simulation, day, folder: scenes });
  }
  await add("valley", simulation.boundary, {}, { objects: false });
  await catchUp();
  return site.close;
});

/** As a link to an object does. */
function show(page: Page, { longitude, latitude }: { longitude: number; latitude: number }) {
  return page.evaluate((search) => {
    history.pushState(null, "", search);
    dispatchEvent(new PopStateEvent("popstate"));
  }, `?year=2024&point=${longitude},${latitude}`);
}

test("objects are switched on, labelled and learned, and their classes, scores and tree are shown", async () => {
  const page = await site.visit("/regions/valley/land-cover");
  await page.getByRole("button", { name: "Switch them on" }).click();
  await page.getByText("No labels yet").waitFor();
  await site.leafwatch.catchUp();
  await page.getByLabel("Year", { exact: true }).selectOption("2024");
  await expectAccessible(page);

  const { database, layer } = site.leafwatch;
  const objects = await queryObjects(database, (await layer("valley"))?.id ?? 0, { year: 2024 });
  objects.sort((one, other) => Number(other.features.ndvi) - Number(one.features.ndvi));
  const card = section(page, "Object");
  let labels = 0;
  for (const [name, some] of [
    ["forest", objects.slice(0, 4)],
    [HOSTILE, objects.slice(-4)],
  ] as const) {
    for (const object of some) {
      await show(page, object);
      if (object === some[0]) {
        await card.getByLabel("New class").fill(name);
        await page.keyboard.press("Enter");
      } else {
        await card.getByRole("button", { name, exact: true, pressed: false }).click();
      }
      await page.getByRole("heading", { name: new RegExp(`^${++labels} label`) }).waitFor();
    }
  }

  await page.getByRole("button", { name: "Train" }).click();
  await page.getByText("Classified by a decision tree").waitFor();
  await section(page, "Model").getByText("Neighbouring objects").waitFor();
  await section(page, "Confusion matrix").getByRole("rowheader", { name: HOSTILE }).waitFor();
  await section(page, "Map")
    .getByText(/^forest [\d,.]+ ha$/)
    .waitFor();
  await card.getByRole("heading", { name: `classified as ${HOSTILE}` }).waitFor();
  await greenPixelsIn(page, ".map .objects", 1000);
  await page.waitForFunction(() => Number(document.querySelector<HTMLImageElement>("img.tree")?.naturalWidth) > 0);

  await page.getByLabel("Feature", { exact: true }).selectOption("area");
  const [{ pixels }] = await database.rows(
    "select sum((features ->> 'area')::integer) as pixels from objects where year = 2024 and class = 'forest'",
  );
  const sum = Number(pixels).toLocaleString("en");
  await section(page, "Table of figures").getByRole("cell", { name: sum, exact: true }).waitFor();
  await expect.poll(() => queryOf(page)).toMatchObject({ year: "2024", feature: "area" });
  await expectAccessible(page);

  await page.getByLabel("A click on the map").selectOption("forest");
  const map = page.getByRole("application");
  const saved = page.waitForResponse((response) => response.request().method() === "POST");
  await map.press("ArrowUp");
  await map.press("Enter");
  expect(await (await saved).json()).toMatchObject({ year: 2024, class: "forest" });
  await card.getByRole("button", { name: "forest", pressed: true }).waitFor();

  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: "dark" });
  await expectAccessible(page);
});
