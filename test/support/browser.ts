import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome.exe"];

/** Without these, Chromium calls its maker's hosts at every start. */
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Only there to end a hung step. */
const TIMEOUT_MS = 60_000;

function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM_PATH || onPath.find((path) => existsSync(path));
  if (!found) {
    throw new Error("Chromium is not on PATH: install it, or set CHROMIUM_PATH to its program.");
  }
  return found;
}

export function launchBrowser() {
  return chromium.launch({ executablePath: findChromium(), args: FLAGS });
}

/**
 * Opens a page in a profile of its own. The test fails if the page logs an error, or tries to reach another host, which
 * it is stopped from doing. `expected` matches the errors of requests that the test means the server to refuse.
 */
export async function openPage(
  browser: Browser,
  url: string,
  { expected, today, ...options }: BrowserContextOptions & { expected?: RegExp; today?: string } = {},
) {
  const { origin } = new URL(url);
  const context = await browser.newContext({ baseURL: origin, viewport: { width: 1280, height: 900 }, ...options });
  context.setDefaultTimeout(TIMEOUT_MS);
  if (today) {
    const shift = Date.parse(`${today}T12:00:00Z`) - Date.now();
    await context.addInitScript(`{ const now = Date.now; Date.now = () => now() + ${shift}; }`);
  }
  const faults: string[] = [];
  await context.route(
    (requested) => requested.hostname !== new URL(origin).hostname,
    (route) => {
      faults.push(`A request to ${route.request().url()}`);
      return route.abort();
    },
  );
  const page = await context.newPage();
  page.on("pageerror", (error) => faults.push(String(error.stack)));
  page.on("console", (message) => {
    const text = `${message.text()} ${message.location().url}`;
    return message.type() === "error" && !expected?.test(text) && faults.push(text);
  });
  onTestFinished(async () => {
    const seen = [...faults];
    await context.close();
    expect(seen).toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Fails on any serious or critical finding of axe-core, and if the page is wider than the window. */
export async function expectAccessible(page: Page) {
  await page.waitForFunction(() => document.querySelector("main *") && !document.querySelector(".loading"));
  if (!(await page.evaluate("'axe' in window"))) {
    await page.evaluate(axe.source);
  }
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ resultTypes: ['violations'], preload: false })",
  );
  const findings = violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
  expect(findings, page.url()).toEqual([]);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
  const reaching = await page.evaluate(() =>
    [...document.querySelectorAll("body *")]
      .filter((element) => Math.abs(element.getBoundingClientRect().right - document.documentElement.scrollWidth) < 1)
      .map((element) => element.outerHTML.slice(0, 200)),
  );
  expect(overflow, `pixels by which ${page.url()} is too wide, at ${reaching.at(-1)}`).toBeLessThanOrEqual(0);
}
