import type { Page } from "playwright-core";
import { addDays } from "../../src/core/week.ts";
import { planSimulation, REVISIT_DAYS } from "../../src/features/demo/simulation/plan.ts";
import type { ServicePlan } from "../../src/service/service.ts";
import { launchBrowser, openPage } from "../support/browser.ts";
import { openLeafwatch } from "../support/leafwatch.ts";

/** If this were ever taken as HTML, the missing image would log an error, and the text would not be found. */
export const HOSTILE = `<img src=x onerror=alert(1)> & "co" %41 #?`;

/** The day that the browser takes it to be, so that the valley is the same whenever the tests run. */
const TODAY = "2024-12-20";

/** A small valley whose archive ends some passes before today, which leaves those to arrive during a test. */
export function planValley(years: number) {
  return planSimulation({ seed: 1, lastDay: addDays(TODAY, -6 * REVISIT_DAYS), width: 128, height: 64, years });
}

/** A Leafwatch with its server, and a browser to look at it with. */
export async function openSite(env: Record<string, string> = {}, plan: Partial<ServicePlan> = {}) {
  const [leafwatch, browser] = await Promise.all([
    openLeafwatch({ server: { host: "127.0.0.1", port: 0, env }, ...plan }),
    launchBrowser(),
  ]);
  return {
    leafwatch,
    visit: (path: string, options?: Parameters<typeof openPage>[2]) =>
      openPage(browser, leafwatch.url + path, { today: TODAY, ...options }),
    close: () => Promise.all([browser.close(), leafwatch.close()]),
  };
}

export type Site = Awaited<ReturnType<typeof openSite>>;

export function section(page: Page, name: string) {
  return page.getByRole("region", { name, exact: true });
}

export function queryOf(page: Page) {
  return Object.fromEntries(new URL(page.url()).searchParams);
}

/** Waits until some canvas within an element has this many pixels that are plainly green. */
export function greenPixelsIn(page: Page, selector: string, least: number) {
  return page.waitForFunction(
    ([within, wanted]) =>
      [...document.querySelectorAll<HTMLCanvasElement>(`${within} canvas`)].some((canvas) => {
        const data =
          canvas.width > 0 ? canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data : [];
        let green = 0;
        for (let at = 0; data && at < data.length; at += 4) {
          green += Number(data[at + 3] > 200 && data[at + 1] > data[at] + 20 && data[at + 1] > data[at + 2] + 20);
        }
        return green >= wanted;
      }),
    [selector, least] as const,
    { polling: 200 },
  );
}
