import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { test } from "vitest";

const root = fileURLToPath(new URL("../../../shared/", import.meta.url));

/** A path in the folder of real data that may lie beside the checkout. */
export const sharedPath = (path: string) => root + path;

/** A test on the real data. It skips, and says so, where the data is absent. */
export function testOnSharedData(name: string, body: () => unknown) {
  test(name, async ({ skip }) => {
    if (!existsSync(sharedPath("data"))) {
      console.warn(`skipped, as ../shared is absent: ${name}`);
      skip();
    }
    await body();
  });
}
