import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";
import { expectAccessible } from "../support/browser.ts";
import { greenPixelsIn, HOSTILE, openSite, planValley, type Site } from "./valley.ts";

const TOKEN = "a-token-that-may-write";
const READ_TOKEN = "a-token-that-only-reads";

const baseTiles: string[] = [];
const tileServer = createServer((request, response) => {
  baseTiles.push(request.url ?? "");
  response.writeHead(200, { "content-type": "image/svg+xml" });
  response.end('<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>');
});

let site: Site;

beforeAll(async () => {
  await once(tileServer.listen(0, "127.0.0.1"), "listening");
  site = await openSite({
    LEAFWATCH_TOKEN: TOKEN,
    LEAFWATCH_READ_TOKEN: READ_TOKEN,
    LEAFWATCH_BASEMAP: `http://127.0.0.1:${(tileServer.address() as AddressInfo).port}/{z}/{x}/{y}.svg`,
    LEAFWATCH_BASEMAP_ATTRIBUTION: HOSTILE,
  });
  const valley = planValley(0.2);
  for (const day of valley.days) {
    await writeScene(valley, day, site.leafwatch.scenes);
  }
  await site.leafwatch.add("valley", valley.boundary);
  await site.leafwatch.catchUp();
});

afterAll(async () => {
  await site.close();
  tileServer.close();
});

async function signIn(page: Page, token: string) {
  await page.getByLabel("Access token").fill(token);
  await page.keyboard.press("Enter");
}

test("a link asks for the token, and then leads to its page, with tiles, a base map and live updates", async () => {
  const page = await site.visit("/regions/valley", { expected: /status of 401/ });
  await signIn(page, "not-the-right-token");
  await page.getByRole("alert").getByText("not this server's token").waitFor();
  await expectAccessible(page);
  expect(await page.getByText("valley").count()).toBe(0);

  await signIn(page, TOKEN);
  await greenPixelsIn(page, ".map .ol-layer", 5000);
  await page.getByText("Live", { exact: true }).waitFor();
  await page.getByText(HOSTILE).waitFor();
  expect(baseTiles[0]).toMatch(/^\/\d+\/\d+\/\d+\.svg$/);
  expect(await page.evaluate(() => JSON.stringify([document.cookie, localStorage, location.href]))).not.toContain(
    TOKEN,
  );

  await page.getByRole("button", { name: "Sign out" }).click();
  await page.getByLabel("Access token").waitFor();
});

test("the read-only token is offered nothing that changes things", async () => {
  const page = await site.visit("/regions/valley/settings", { viewport: { width: 360, height: 740 } });
  await signIn(page, READ_TOKEN);
  await page.getByText("images read").waitFor();
  expect(await page.getByRole("main").getByRole("button").count()).toBe(0);
  await expectAccessible(page);
  await page.getByRole("link", { name: "Subscriptions" }).click();
  await page.getByText("Your token can only read").waitFor();
});

test("a page that cannot reach the server says so, and recovers by itself", async () => {
  const page = await site.visit("/", { expected: /ERR_CONNECTION_REFUSED/ });
  await page.route(/\/api\/v1\/(events|pipeline)/, (route) => route.abort("connectionrefused"));
  await signIn(page, TOKEN);
  await page.getByText("The connection to Leafwatch is lost").waitFor();
  await page.getByRole("link", { name: "Pipeline" }).click();
  await page.getByRole("alert").getByText("Leafwatch does not answer").waitFor();
  await expectAccessible(page);

  await page.unrouteAll();
  await page.getByText("All work is done.").waitFor();
  expect(await page.getByText("Offline").count()).toBe(0);
});

test("the theme follows the system until one is chosen, and the choice is kept", async () => {
  const page = await site.visit("/", { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const dark = await background();
  await page.getByRole("button", { name: "Switch to the light theme" }).click();
  await page.reload();
  await page.getByRole("button", { name: "Switch to the dark theme" }).waitFor();
  expect(await background()).not.toBe(dark);
});
