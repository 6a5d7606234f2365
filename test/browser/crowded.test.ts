import { expect, onTestFinished, test } from "vitest";
import type { Shape } from "../../src/core/geo/geometry.ts";
import { saveAlerts } from "../../src/features/alerts/sql/alert-writes.ts";
import { locator } from "../../src/features/demo/simulation/region.ts";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";
import { factsWith } from "../support/subscribers.ts";
import { greenPixelsIn, openSite, planValley, section } from "./valley.ts";

test("a thousand zones and more than a thousand alerts are paged, and the map says what it leaves out", async () => {
  const valley = planValley(0.1);
  const locate = locator(valley.grid);
  const field = (index: number, inset: number): Shape => {
    const [x, y] = [3 * (index % 40), 2.5 * Math.floor(index / 40)];
    const [west, north, east, south] = [x + inset, y + inset, x + 3 - inset, y + 2.5 - inset];
    return [
      [[locate(west, north), locate(west, south), locate(east, south), locate(east, north), locate(west, north)]],
    ];
  };
  const zones = Array.from({ length: 1000 }, (_, index) => ({ name: `Field ${index + 1}`, shape: field(index, 0) }));
  const site = await openSite();
  onTestFinished(async () => void (await site.close()));
  for (const day of valley.days) {
    await writeScene(valley, day, site.leafwatch.scenes);
  }
  await site.leafwatch.add("fields", { shape: valley.boundary.shape, zones });
  await site.leafwatch.catchUp();
  const alerts = Array.from({ length: 1200 }, (_, index) => ({
    facts: factsWith({ zone: (index % 1000) + 1, shape: field(index % 1000, 0.8) }),
  }));
  await saveAlerts(site.leafwatch.database, (await site.leafwatch.layer("fields")).id, alerts);

  const page = await site.visit("/regions/fields");
  await greenPixelsIn(page, ".map", 5000);
  await page.getByText("Of 1,200 alerts, the 1,000 most severe are drawn.").waitFor();
  await page.getByRole("button", { name: "Next zones" }).click();
  await section(page, "Zones").getByText("11–20 of 1,000").waitFor();
  expect(await page.locator("main *").count()).toBeLessThan(600);

  await page.getByRole("link", { name: "See all 1,200" }).click();
  await page.getByRole("button", { name: "Next alerts" }).click();
  await page.getByText("26–50 of 1,200").waitFor();
  expect(await page.locator(".entry").count()).toBe(25);
});
