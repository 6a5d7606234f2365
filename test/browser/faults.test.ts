import { expect, onTestFinished, test } from "vitest";
import { simulatedGrid } from "../../src/features/demo/simulation/region.ts";
import { boundaryOfBbox } from "../../src/io/boundary/bbox.ts";
import { GREEN } from "../features/ingest/remote.ts";
import { expectAccessible } from "../support/browser.ts";
import { everyDays } from "../support/remote-archive.ts";
import { writeFlatScene } from "../support/scenes.ts";
import { landsatName } from "../support/stac.ts";
import { openSite, section } from "./valley.ts";

test("a gap and a week that a stuck tile has left empty show as such, and the stuck task can be retried", async () => {
  const site = await openSite();
  onTestFinished(async () => void (await site.close()));
  const { leafwatch } = site;
  const arrive = (day: string) =>
    writeFlatScene(leafwatch.scenes, { name: landsatName(day), grid: simulatedGrid(64, 64), ...GREEN });
  await Promise.all([...everyDays("2022-01-03", 14, 30), ...everyDays("2023-07-03", 14, 10)].map(arrive));
  await leafwatch.add("farm", boundaryOfBbox("3.533,47.253,3.55,47.265"), {}, { objects: false });
  await leafwatch.catchUp();
  // As if each new job of the tile had ended six processes.
  for (const statement of [
    "create function deadly() returns trigger language plpgsql as $$ begin new.starts = 6; return new; end $$",
    "create trigger deadly before insert on jobs for each row when (new.stage = 'change') execute function deadly()",
  ]) {
    await leafwatch.database.rows(statement);
  }
  await arrive("2023-11-20");
  await leafwatch.catchUp();

  const page = await site.visit("/regions/farm");
  const history = section(page, "History");
  await history.getByText("There is no imagery at all from 20 Feb 2023 to 2 Jul 2023.").waitFor();
  await history.getByText("Images missing").waitFor();
  expect(await history.getByText("Cloud or snow").count()).toBe(0);
  await page.getByText("1 task is stuck").waitFor();
  await expectAccessible(page);

  await page.getByRole("link", { name: "See why" }).click();
  await page.getByText(/the task for tile 0 of landsat-c2 is set aside/).waitFor();
  await page.getByRole("button", { name: "Retry all that failed" }).click();
  await page.getByText(/is set aside/).waitFor({ state: "detached" });
  await expect
    .poll(async () => (await leafwatch.weekly("farm")).at(-1))
    .toMatchObject({ ndvi_mean: 0.7778, lacks: null });
});
