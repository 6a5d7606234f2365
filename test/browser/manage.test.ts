import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { locator, zonesAsGeoJson } from "../../src/features/demo/simulation/region.ts";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";
import { expectAccessible } from "../support/browser.ts";
import { webhookReceiver } from "../support/subscribers.ts";
import { HOSTILE, openSite, planValley, type Site, section } from "./valley.ts";

const valley = planValley(0.3);
let site: Site;

beforeAll(async () => {
  site = await openSite({ LEAFWATCH_SOURCE_ROOT: tmpdir(), LEAFWATCH_ALLOW_PRIVATE_ADDRESSES: "true" });
  for (const day of valley.days) {
    await writeScene(valley, day, site.leafwatch.scenes);
  }
});

afterAll(() => site.close());

async function startWatching(page: Page, name: string, folder = site.leafwatch.scenes) {
  await page.getByRole("radio", { name: "Another source" }).check();
  await page.getByLabel("URL or folder").fill(folder);
  await page.getByLabel("Name of the region").fill(name);
  await page.getByRole("button", { name: "Start watching" }).click();
}

function upload(page: Page, name: string, text: string) {
  return page
    .getByLabel("Boundary file")
    .setInputFiles({ name, mimeType: "application/json", buffer: Buffer.from(text) });
}

test("a first region is uploaded, split into zones, and its backfill is watched", async () => {
  const page = await site.visit("/", { expected: /status of 4\d\d.*boundary-preview/ });
  await page.getByText("Nothing is being watched yet").waitFor();
  await expectAccessible(page);
  await page.getByRole("link", { name: "Add a region" }).click();

  await upload(page, "well.geojson", '{"type":"Point","coordinates":[3.5,47.2]}');
  await page.getByRole("alert").getByText("well.geojson").waitFor();
  await upload(page, "valley.geojson", zonesAsGeoJson(valley.boundary));
  await page.getByLabel("Split into zones by").selectOption("name");
  // 127.5 x 63.5 pixels of 0.09 ha.
  await page.getByText("729 ha in 6 zones").waitFor();
  await expectAccessible(page);

  // While this lock is held no pixels can be recorded, so the backfill is sure to be seen under way.
  await site.leafwatch.database.transaction(async (sql) => {
    await sql.rows("lock table observations in share mode");
    await startWatching(page, "uploaded");
    await page.getByText(`Found ${valley.days.length} images`).waitFor();
    await page
      .getByRole("progressbar", { name: new RegExp(`Reading images: \\d+ of ${valley.days.length}`) })
      .waitFor();
  });
  await page.getByText("Too little history to say what is normal").waitFor();
  await page.getByRole("progressbar").waitFor({ state: "detached" });
  expect(await site.leafwatch.status("uploaded")).toMatchObject({ zones: 6, granules: { done: valley.days.length } });
  expect(await page.getByText("No open alerts").count()).toBe(0);
});

test("a region is drawn, set to another sensitivity, and removed", async () => {
  const page = await site.visit("/add", { expected: /status of 4\d\d.*\/regions/ });
  const [longitude, latitude] = locator(valley.grid)(64, 32);
  await page.getByRole("radio", { name: "Draw it" }).check();
  await page.getByLabel("Latitude, longitude").fill(`${latitude}, ${longitude}`);
  await page.getByRole("button", { name: "Go there" }).click();
  const map = page.getByRole("application");
  const { width, height } = (await map.boundingBox()) ?? { width: 0, height: 0 };
  for (const [east, south] of [
    [-30, 25],
    [30, 25],
    [0, -25],
  ]) {
    await map.click({ position: { x: width / 2 + east, y: height / 2 + south } });
  }
  const shown = await section(page, "Boundary")
    .getByText(/^[\d.]+ ha$/)
    .textContent();
  await expectAccessible(page);

  await startWatching(page, "drawn", join(site.leafwatch.scenes, "missing"));
  await page.getByRole("alert").getByText("missing").waitFor();
  await startWatching(page, "drawn");
  await page.getByRole("heading", { name: "drawn" }).waitFor();
  expect((await site.leafwatch.region("drawn")).hectares).toBeCloseTo(Number.parseFloat(shown ?? ""), 0);

  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByLabel("Sensitivity").selectOption("high");
  await page.getByRole("button", { name: "Save" }).click();
  await page.getByText("Saved.").waitFor();
  await page.reload();
  expect(await page.getByLabel("Sensitivity").inputValue()).toBe("high");

  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Remove this region" }).click();
  await page.getByRole("heading", { name: "Regions" }).waitFor();
  await expect(site.leafwatch.region("drawn")).rejects.toThrow("drawn");
});

test("a granule that failed shows its cause, and is read when retried", async () => {
  const folder = join(site.leafwatch.folder, "damaged");
  const [, [, , red]] = await Promise.all(valley.days.slice(0, 2).map((day) => writeScene(valley, day, folder)));
  const whole = readFileSync(red);
  writeFileSync(red, whole.subarray(0, 2000));
  await site.leafwatch.add(HOSTILE, valley.boundary, { location: folder });
  await site.leafwatch.catchUp();

  const page = await site.visit("/pipeline");
  const work = section(page, `Imagery of ${HOSTILE}`);
  await work.getByText("_SR_B4").waitFor();
  await work.getByText("Stale").waitFor();
  await expectAccessible(page);
  writeFileSync(red, whole);
  await work.getByRole("button", { name: /^Retry L/ }).click();
  await work.getByText("2 images read").waitFor();
  expect(await work.getByText("Could not be read").count()).toBe(0);

  rmSync(folder, { recursive: true });
  await work.getByRole("button", { name: "Check for new images" }).click();
  await work.getByText("Cannot be read").waitFor();
  await page.getByRole("link", { name: "Regions" }).click();
  await page.getByText("A source cannot be read.").waitFor();
  await expectAccessible(page);
});

test("a webhook is subscribed, tested, paused and removed", async () => {
  const receiver = await webhookReceiver();
  const page = await site.visit("/subscriptions", { colorScheme: "dark", viewport: { width: 360, height: 740 } });
  await page.getByText("Nobody is told of alerts yet").waitFor();
  await page.getByRole("radio", { name: "Webhook" }).check();
  await page.getByLabel("Webhook URL").fill(receiver.url);
  await page.getByLabel("Provisional").check();
  await page.getByLabel("Least severity").fill("30");
  await page.getByRole("button", { name: "Subscribe" }).click();
  await page.getByText(/shown only now: whsec_/).waitFor();
  await page.getByText("when provisional and confirmed, from severity 30").waitFor();

  await page.getByRole("button", { name: "Send a test" }).click();
  await section(page, "Messages").getByText("Delivered", { exact: true }).waitFor();
  expect(receiver.requests).toHaveLength(1);
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByText("Paused").waitFor();
  await page.getByRole("button", { name: "Tell if watching stops" }).click();
  await page.getByText("and when watching stops.").waitFor();
  await expectAccessible(page);

  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Remove" }).click();
  await page.getByText("Nobody is told of alerts yet").waitFor();
});
