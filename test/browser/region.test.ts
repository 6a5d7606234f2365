import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { headline } from "../../src/core/alerts/headline.ts";
import { containsPoint } from "../../src/core/geo/shape.ts";
import { alertRecord } from "../../src/features/alerts/operations/records.ts";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";
import { expectAccessible } from "../support/browser.ts";
import { greenPixelsIn, HOSTILE, openSite, planValley, queryOf, type Site, section } from "./valley.ts";

/** It needs escaping in a URL. */
const NAME = "Vallée 100% #1";
const PATH = `/regions/${encodeURIComponent(NAME)}`;

const valley = planValley(4);
let site: Site;

beforeAll(async () => {
  site = await openSite();
  for (const day of valley.days) {
    await writeScene(valley, day, site.leafwatch.scenes);
  }
  // The clear-cut lies in the third zone.
  const zones = valley.boundary.zones.map((zone, index) => (index === 2 ? { ...zone, name: HOSTILE } : zone));
  await site.leafwatch.add(NAME, { ...valley.boundary, zones }, {}, { simulated: true });
  await site.leafwatch.catchUp();
});

afterAll(() => site.close());

async function clearCut() {
  const alerts = await site.leafwatch.alerts(NAME);
  return alerts.filter(
    (alert) => alert.kind === "patch" && alert.zoneName === HOSTILE && alert.status === "confirmed",
  )[0];
}

async function download(page: Page, name: RegExp) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name }).click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

test("the overview of a single region gives a verdict, its full chart, and the same weeks as a file", async () => {
  const page = await site.visit("/");
  const weeks = await site.leafwatch.weekly(NAME);
  const latest = weeks.findLast((week) => week.coverage >= 0.3);

  await page.getByText(`greenness (NDVI) was ${latest?.ndvi_mean?.toFixed(2)}`).waitFor();
  await greenPixelsIn(page, ".chart", 300);
  const file = await download(page, /Download the weeks/);
  expect(file.name).toMatch(/^Vallée.*\.csv$/);
  expect(parse(file.bytes, { columns: true, bom: true }).map((row) => row.week)).toEqual(weeks.map(({ week }) => week));
});

test("the map opens on a clear week, and what is picked on it is kept in the URL", async () => {
  const page = await site.visit(PATH);
  const map = page.getByRole("application");
  await greenPixelsIn(page, ".map", 20_000);
  const opening = await page.getByRole("slider").getAttribute("aria-valuetext");
  expect(Number(opening?.match(/(\d+)% in view/)?.[1])).toBeGreaterThan(75);

  const anomalyTile = page.waitForResponse((response) => /maps\/anomaly\/\d+\//.test(response.url()) && response.ok());
  await page.getByRole("radio", { name: "Against normal" }).check();
  await anomalyTile;
  await page.getByRole("button", { name: "Previous clear week" }).click();
  await map.click({ position: { x: 200, y: 180 } });
  await page.getByRole("img", { name: /^Weekly NDVI of Pixel at 47\.2\d+° N, 3\.5\d+° E/ }).waitFor();
  await expect.poll(() => Object.keys(queryOf(page)).sort()).toEqual(["layer", "point", "week", "zone"]);
  const week = await page.getByRole("slider").getAttribute("aria-valuetext");
  expect(week).not.toBe(opening);

  await page.reload();
  await page.getByRole("heading", { name: /^Pixel at/ }).waitFor();
  expect(await page.getByRole("slider").getAttribute("aria-valuetext")).toBe(week);
  expect(await page.getByRole("radio", { name: "Against normal" }).isChecked()).toBe(true);
  expect((await download(page, /Download this map/)).bytes.subarray(0, 2).toString()).toBe("II");

  await section(page, "Zones").getByRole("link", { name: HOSTILE }).click();
  await section(page, "History").getByRole("heading", { name: HOSTILE }).waitFor();
  await page.getByRole("radio", { name: "Year on year" }).check();
  await page.getByRole("img", { name: /against its other years/ }).waitFor();
  await page.goBack();
  await page.getByRole("heading", { name: /^Pixel at/ }).waitFor();
});

test("a week of cloud, or of too little history, is never called normal", async () => {
  const weeks = await site.leafwatch.weekly(NAME);
  const cases = [
    [weeks.find((week) => week.coverage > 0.9), "Too little history"],
    [weeks.findLast((week) => week.coverage < 0.05), "Too cloudy"],
  ] as const;
  for (const [week, words] of cases) {
    const page = await site.visit(`${PATH}?week=${week?.week}`);
    await section(page, "Zones").getByText(words).first().waitFor();
    expect(await page.getByRole("slider").getAttribute("aria-valuetext")).toContain(words);
    expect(await page.locator(".badge", { hasText: /normal/i }).count()).toBe(0);
  }
});

test("the keyboard alone changes the layer and the week, picks a pixel and opens an alert", async () => {
  const page = await site.visit(PATH);
  const { keyboard } = page;
  async function tabTo(selector: string) {
    await page.locator(selector).first().waitFor();
    for (let presses = 0; (await page.locator(`${selector}:focus`).count()) === 0; presses++) {
      expect(presses, `presses of Tab to reach ${selector}`).toBeLessThan(25);
      await keyboard.press("Tab");
    }
  }

  await tabTo(".skip");
  await keyboard.press("Enter");
  await tabTo('[aria-label="Layer"] input');
  await keyboard.press("ArrowRight");
  await tabTo(".map");
  await keyboard.press("Enter");
  await tabTo('[type="range"]');
  await keyboard.press("Home");
  await keyboard.press("ArrowRight");
  const [, second] = await site.leafwatch.weekly(NAME);
  await expect
    .poll(() => queryOf(page))
    .toMatchObject({ layer: "anomaly", week: second.week, point: expect.any(String) });
  await tabTo(".entry");
  await keyboard.press("Enter");
  await section(page, "Before and after").waitFor();
});

test("an alert is one click from its evidence, and keeps a review whose note stays text", async () => {
  const alert = await clearCut();
  const page = await site.visit(`${PATH}/alerts`);
  await page.locator(".entry").first().waitFor();
  const severities = (await page.locator(".severity").allTextContents()).map((text) => Number(text.match(/\d+/)));
  expect(severities).toEqual(severities.toSorted((one, other) => other - one));

  await page.getByLabel("Zone").selectOption(HOSTILE);
  await page.getByLabel("Status").selectOption("Confirmed");
  const link = page.locator(`a[href$="/alerts/${alert.id}"]`);
  await expect.poll(() => queryOf(page)).toEqual({ zone: HOSTILE, status: "confirmed" });
  const { features } = JSON.parse((await download(page, /as GeoJSON/)).bytes.toString());
  expect(new Set(features.map(({ properties }) => `${properties.zone} ${properties.status}`))).toEqual(
    new Set([`${HOSTILE} confirmed`]),
  );
  await link.click();

  await page.getByRole("heading", { name: headline(alertRecord(alert)) }).waitFor();
  expect(await page.locator("h2.verdict-headline").textContent()).toContain(` in ${HOSTILE}`);
  await page.waitForFunction(() => [...document.images].filter((image) => image.naturalWidth === 512).length === 2);
  await greenPixelsIn(page, ".chart", 300);
  await section(page, "Status history").getByText("Confirmed").waitFor();

  await page.getByLabel("Note").fill(HOSTILE);
  await page.getByRole("button", { name: "Dismiss" }).click();
  await section(page, "Review").getByText("Dismissed on").waitFor();
  expect(await page.locator(".quoted").textContent()).toBe(HOSTILE);
  expect((await clearCut()).review).toBe("dismissed");

  await page.goBack();
  await page.getByRole("heading", { name: /^\d+ alerts?$/ }).waitFor();
  expect(await link.count()).toBe(0);
  await page.getByLabel("Review").selectOption("Dismissed");
  await link.click();
  await page.getByRole("button", { name: "Take back the review" }).click();
  await page.getByRole("button", { name: "Acknowledge" }).click();
  await section(page, "Review").getByText("Acknowledged on").waitFor();
  await page.getByRole("link", { name: "Show on the map" }).click();
  await page.getByRole("application", { name: /Against normal/ }).waitFor();
});

test.each([
  { colorScheme: "light", viewport: { width: 1280, height: 900 } },
  { colorScheme: "dark", viewport: { width: 360, height: 740 } },
] as const)("every view is accessible, fits, and says that it is simulated: $colorScheme", async (options) => {
  const page = await site.visit("/", options);
  const paths = ["", "/alerts", `/alerts/${(await clearCut()).id}`, "/seasons", "/settings"].map((path) => PATH + path);
  for (const path of ["/", "/alerts", "/pipeline", ...paths]) {
    await page.goto(path);
    await page
      .getByRole("main")
      .getByText(/simulated/i)
      .first()
      .waitFor();
    await expectAccessible(page);
  }
});

test("a wrong address says so", async () => {
  const page = await site.visit("/nowhere", { expected: /404/ });
  await page.getByText("There is no page at this address").waitFor();
  await page.goto("/regions/nowhere");
  await page.getByText("There is no region named “nowhere”").waitFor();
  await page.goto(`${PATH}/alerts/999999`);
  await page.getByText("This region has no such alert").waitFor();
  await page.goto(`${PATH}?week=never&layer=none&zone=none&point=north&bounds=1`);
  await page.getByRole("img", { name: /^Weekly NDVI of Whole region/ }).waitFor();
});

test("a new clearing appears as provisional and is confirmed, with no reload", async () => {
  const page = await site.visit("/");
  let loads = 0;
  await page.locator(".entry").first().waitFor();
  page.on("load", () => loads++);
  const seen = new Set<string>();
  const { point } = valley.events.find(({ kind }) => kind === "fresh-clearing") ?? expect.unreachable();

  for (const day of valley.laterDays.slice(0, 6)) {
    await writeScene(valley, day, site.leafwatch.scenes);
    await site.leafwatch.catchUp();
    const alerts = await site.leafwatch.alerts(NAME);
    const fresh = alerts.find(
      ({ kind, startedOn, direction, shape }) =>
        kind === "patch" && startedOn > valley.lastDay && direction === "loss" && containsPoint(shape ?? [], point),
    );
    if (fresh && !seen.has(fresh.status)) {
      seen.add(fresh.status);
      for (const place of [section(page, "Open alerts"), page.getByRole("log")]) {
        await place.locator(`a[href$="/alerts/${fresh.id}"]`).getByText(fresh.status).waitFor();
      }
    }
  }
  expect([...seen]).toEqual(["provisional", "confirmed"]);
  expect(loads).toBe(0);
  await page.getByText("today", { exact: true }).waitFor();
});

test("a history can be seen as NBR, and the settings turn the infrared off and on", async () => {
  const page = await site.visit(PATH);
  const history = section(page, "History");
  await history.getByRole("radio", { name: "NBR" }).check();
  await history.getByRole("img", { name: /^Weekly NBR of Whole region\. .*: NBR -?0\.\d\d\./ }).waitFor();
  await expect.poll(() => queryOf(page)).toMatchObject({ index: "nbr" });
  expect(await history.getByRole("radio", { name: "NDMI" }).count()).toBe(0);

  await page.goto(`${PATH}/settings`);
  await page.getByRole("button", { name: "Turn it off" }).click();
  await page.getByRole("heading", { name: "Infrared is off" }).waitFor();
  expect((await site.leafwatch.region(NAME)).infrared).toBe(false);
  await page.getByRole("button", { name: "Turn it on" }).click();
  await page.getByRole("heading", { name: "Infrared is on" }).waitFor();
});
