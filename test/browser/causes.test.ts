import { afterAll, beforeAll, expect, test } from "vitest";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";
import { expectAccessible } from "../support/browser.ts";
import { DRY_SUMMER, groupedLayer } from "../support/grouped.ts";
import { HOSTILE, openSite, planValley, queryOf, type Site, section } from "./valley.ts";

let site: Site;
let ids: Record<string, number>;

beforeAll(async () => {
  const valley = planValley(0.1);
  site = await openSite();
  const { leafwatch } = site;
  for (const day of valley.days) {
    await writeScene(valley, day, leafwatch.scenes);
  }
  await leafwatch.add("valley", valley.boundary);
  await leafwatch.catchUp();
  const { shape } = valley.boundary.zones[0];
  const inValley = Object.entries(DRY_SUMMER).map(([name, facts]) => [name, { ...facts, shape: facts.shape && shape }]);
  ids = await groupedLayer(leafwatch.database, (await leafwatch.layer("valley")).id).save(Object.fromEntries(inValley));
  await leafwatch.database.rows("update alerts set land_cover = $2 where id = $1", [ids.burn, HOSTILE]);
});

afterAll(() => site.close());

test("the list has the burn and the drought, and the rest is one click away", async () => {
  const page = await site.visit("/regions/valley/alerts");
  const titles = () => page.locator(".entry strong").allTextContents();
  await expect
    .poll(titles)
    .toEqual([
      expect.stringContaining(`83 ha of ${HOSTILE} likely burned in `),
      "2,000 ha less green than usual in the region, likely from the weather",
    ]);
  await expectAccessible(page);

  await page.getByRole("button", { name: "Show 3 more alerts" }).click();
  await page.getByRole("heading", { name: "5 alerts" }).waitFor();
  await page.getByRole("button", { name: "Clear the filters" }).click();
  await page.getByLabel("Likely cause").selectOption("Cropping");
  await expect.poll(titles).toEqual([expect.stringContaining("likely harvested or left fallow")]);
  await expect.poll(() => queryOf(page)).toEqual({ cause: "cropping", show: "all" });
});

test("a drought's page lists its parts, and each leads back to it", async () => {
  const page = await site.visit(`/regions/valley/alerts/${ids.drought}`, { viewport: { width: 360, height: 740 } });
  const parts = section(page, "Parts");
  await parts.getByRole("heading", { name: "Includes 2 other alerts" }).waitFor();
  await expectAccessible(page);
  await parts.getByRole("link", { name: /likely set back by the weather/ }).click();
  await page.getByRole("link", { name: `alert ${ids.drought}`, exact: true }).click();
  await parts.waitFor();
});

test("the verdict counts the notable alerts, and the map draws weather and cropping only when asked", async () => {
  const page = await site.visit("/");
  await page.getByText("with 2 open alerts of loss").waitFor();
  const causesDrawn = async (action: () => Promise<unknown>) => {
    const [response] = await Promise.all([page.waitForResponse(/\/alerts\?.*format=geojson/), action()]);
    return (await response.json()).features.map(({ properties }) => properties.cause).sort();
  };
  expect(await causesDrawn(() => page.getByRole("link", { name: "Open the map" }).click())).toEqual(["burn"]);
  expect(await causesDrawn(() => page.getByLabel("Weather and cropping").check())).toEqual([
    "burn",
    "cropping",
    "weather",
  ]);
});

test("the map of dates leaves out weather and cropping until they are asked for", async () => {
  const page = await site.visit("/regions/valley");
  const tileAfter = async (action: Promise<unknown>, isWanted: (url: string) => boolean) => {
    const isTile = (url: string) => /\/maps\/change\/.*\.png/.test(url) && isWanted(url);
    return (await Promise.all([page.waitForResponse((response) => isTile(response.url())), action]))[0];
  };
  const first = await tileAfter(page.getByText("Date of loss", { exact: true }).click(), () => true);
  expect([first.status(), new URL(first.url()).searchParams.get("notable")]).toEqual([200, "true"]);
  const all = await tileAfter(page.getByLabel("Weather and cropping").check(), (url) => !url.includes("notable"));
  expect(all.status()).toBe(200);
});

test("a subscription is to the notable alerts, unless a routine cause is ticked", async () => {
  const page = await site.visit("/subscriptions");
  await page.getByLabel("Email address").fill("ana@example.org");
  await page.getByRole("button", { name: "Subscribe" }).click();
  await page.getByText(/notable loss in a patch/i).waitFor();
  await page.getByLabel("Email address").fill("bo@example.org");
  await page.getByLabel("Cropping").check();
  await page.getByRole("button", { name: "Subscribe" }).click();
  await page.getByText(/with the cause cropping/).waitFor();
  expect(await site.leafwatch.command.json("subscriptions")).toMatchObject([
    { notable: true },
    { notable: false, causes: ["cropping"] },
  ]);
});
