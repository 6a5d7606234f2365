import { expect, test } from "vitest";
import { followChangedBands } from "../../../consumers/changed-bands.ts";
import { followObservations } from "../../../consumers/finish-granules.ts";
import { listSource } from "../../../src/features/ingest/operations/listing.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { itemOf } from "../../support/stac.ts";
import { answer, type Web } from "../../support/web.ts";
import { NDVI, writeScene } from "./infrared-scenes.ts";
import { sharedPipeline } from "./remote.ts";

const watch = sharedPipeline();
const isSwir = ({ url }: { url: URL }) => url.pathname.includes("SR_B7");

async function publish(web: Web, day: string) {
  const paths = Object.values(await writeScene(scratchFolder(), day, "SR_B7"));
  return itemOf(`LC08_${day}`, day, web.putFiles("/files", paths));
}

test("with the infrared off, the short-wave band is never asked for", async () => {
  const { web, api, region, leafwatch, means } = await watch();
  await leafwatch.command.run("set", region.name, "--no-infrared");
  api.items.push(await publish(web, "2020-06-01"));
  expect(await means()).toEqual([["2020-W23", NDVI, 64]]);
  expect(web.requests.filter(isSwir)).toEqual([]);
});

test("the week's NDVI does not wait for a band whose server is away, and the band follows by itself", async () => {
  const { web, api, weekly, status, means } = await watch();
  let isAway = true;
  web.routes.push(async (request, response) => {
    // It comes back only once the week has its row, so waiting for it would never end.
    isAway &&= (await weekly()).length === 0;
    return isAway && isSwir(request) && answer(response, 503);
  });
  api.items.push(await publish(web, "2020-06-01"));
  expect(await means()).toEqual([["2020-W23", NDVI, 64]]);
  expect(await weekly()).toMatchObject([{ nbr_mean: 0.6 }]);
  expect((await status()).infrared.granules).toMatchObject({ nbr: 1, faulty: 0 });
});

test("a band that is listed while its granule is being read is not missed", async () => {
  const { web, api, source, leafwatch, weekly, means } = await watch();
  const paths = Object.values(await writeScene(scratchFolder(), "2020-06-01", "SR_B7"));
  const hrefs = web.putFiles("/files", paths);
  api.items.push(itemOf("LC08", "2020-06-01", hrefs.slice(0, 3)));
  const { database } = leafwatch;
  let isListed = false;
  web.routes.push(async ({ url }) => {
    if (!isListed && url.pathname.includes("SR_B4")) {
      isListed = true;
      api.items[0] = itemOf("LC08", "2020-06-01", hrefs);
      await listSource(
        database,
        source,
        { sweep: true, begunAt: 0 },
        { onBandsChanged: followChangedBands, onObservationsChanged: followObservations },
      );
    }
  });
  await means();
  expect(isListed).toBe(true);
  expect(await weekly()).toMatchObject([{ nbr_mean: 0.6 }]);
});

test("a band that stays away leaves no work stuck, and is tried again at a later poll", async () => {
  const { web, api, weekly, status, means } = await watch();
  web.routes.push((request, response) => isSwir(request) && answer(response, 503));
  api.items.push(await publish(web, "2020-06-01"));
  await means();
  expect(await status()).toMatchObject({
    granules: { done: 1, failed: 0 },
    backlog: [],
    infrared: { faults: [{ note: expect.stringContaining("503") }] },
  });
  web.routes.pop();
  await means();
  expect(await weekly()).toMatchObject([{ ndvi_mean: NDVI, nbr_mean: 0.6 }]);
});

test("asking for the infrared of old granules marks a change of method, and fetches neither red nor QA", async () => {
  const { web, api, region, leafwatch, weekly, means } = await watch();
  await leafwatch.command.run("set", region.name, "--no-infrared");
  api.items.push(await publish(web, "2020-06-01"));
  await means();
  await leafwatch.command.run("set", region.name, "--infrared");
  const marks = () => leafwatch.database.rows("select from method_changes");
  const seen: number[] = [];
  web.requests.length = 0;
  web.routes.push(async (request) => isSwir(request) && !seen.push((await marks()).length));
  await leafwatch.command.run("infrared", region.name);
  await means();
  expect(await weekly()).toMatchObject([{ nbr_mean: 0.6 }]);
  expect(new Set(seen)).toEqual(new Set([1]));
  const layers = web.requests.flatMap(({ url }) => /_T1_(\w+)\.TIF/.exec(url.pathname)?.[1] ?? []);
  expect(new Set(layers)).toEqual(new Set(["SR_B5", "SR_B7"]));
});
