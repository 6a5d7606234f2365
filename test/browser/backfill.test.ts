import { onTestFinished, test } from "vitest";
import { simulatedGrid } from "../../src/features/demo/simulation/region.ts";
import { boundaryOfBbox } from "../../src/io/boundary/bbox.ts";
import { expectAccessible } from "../support/browser.ts";
import { everyDays, serveArchive } from "../support/remote-archive.ts";
import { greenPixelsIn, openSite, section } from "./valley.ts";

test("a region's map and chart fill while its history is read, and say that they are not final", async () => {
  const days = everyDays("2022-05-02", 16, 60);
  const { source, hold } = await serveArchive(days, () => ({ grid: simulatedGrid(64, 64) }));
  const release = hold((day) => day > days[0] && day < days[20]);
  const site = await openSite({}, { scheduled: true });
  onTestFinished(async () => void (await site.close()));
  await site.leafwatch.add("farm", boundaryOfBbox("3.533,47.253,3.55,47.265"), source, { objects: false });

  const page = await site.visit("/regions/farm");
  await page.getByText(/^Reading images: 40 of 60/).waitFor();
  await page.getByText("Reading the history", { exact: true }).waitFor();
  await section(page, "History").getByText("Not final yet").waitFor();
  await greenPixelsIn(page, ".map", 5000);
  await expectAccessible(page);

  release();
  await page.getByText("Normal for the time of year").waitFor();
  await section(page, "History").getByText("Not final yet").waitFor({ state: "detached" });
  await page.getByRole("progressbar").waitFor({ state: "detached" });
});
