import { basename } from "node:path";
import { expect, test } from "vitest";
import { retryDenied } from "../../../src/features/upkeep/operations/denials.ts";
import { answer } from "../../support/web.ts";
import { publish, sharedPipeline } from "./remote.ts";

const watch = sharedPipeline();

/** Answers so for the files that match, until `relent` is called. */
function deny(web, pattern: RegExp, status: number, body = "") {
  const denial = { asked: 0, over: false };
  web.routes.push(
    ({ url }, response) =>
      !denial.over && pattern.test(url.pathname) && ++denial.asked && answer(response, status, body),
  );
  return denial;
}

test.each([
  [403, ""],
  [404, ""],
  [200, "<html>Down for maintenance</html>"],
])("a granule that is answered %i %s is read by the next run after its host relents", async (status, body) => {
  const { web, api, means, status: statusOf } = await watch();
  api.items = [await publish(web, "2020-06-01"), await publish(web, "2020-06-17")];
  const denial = deny(web, /20200617.*B4/, status, body);
  expect(await means()).toHaveLength(1);
  expect((await statusOf()).failures).toMatchObject([{ date: "2020-06-17", next_try: expect.any(String) }]);
  denial.over = true;
  expect(await means()).toHaveLength(2);
  expect((await statusOf()).failures).toEqual([]);
});

test("the pauses double from a minute to a week, nothing is asked before its time, and only the first denial is logged", async () => {
  const { web, api, means, status, leafwatch, source } = await watch();
  api.items = [await publish(web, "2020-07-01")];
  const denial = deny(web, /B4/, 403);
  const pauses = [];
  for (let run = 0; run < 5; run++) {
    await leafwatch.database.rows("update granules set retries = 40 where source_id = $1 and retries = 3", [source.id]);
    await means();
    pauses.push(Math.round((Date.parse((await status()).failures[0].next_try) - Date.now()) / 60_000));
  }
  expect(pauses).toEqual([1, 2, 4, 8, 7 * 24 * 60]);
  await retryDenied(leafwatch.database);
  expect([denial.asked, (await status()).granules.failed]).toEqual([5, 1]);
  expect(leafwatch.logged.filter((line) => /20200701.* failed/.test(line))).toHaveLength(1);
});

test("a file whose address has a query is denied like any other, once a fresh query has been refused too", async () => {
  const { web, api, means, status } = await watch();
  const item = await publish(web, "2020-06-01");
  for (const asset of Object.values(item.assets)) {
    asset.href += "?download=1";
  }
  api.items = [item];
  web.put(`/stac/collections/${item.collection}/items/${item.id}`, item);
  const denial = deny(web, /B4/, 403);
  await means();
  expect((await status()).failures).toMatchObject([
    { cause: expect.stringContaining("403"), next_try: expect.any(String) },
  ]);
  denial.over = true;
  expect(await means()).toEqual([["2020-W23", 0.7778, 64]]);
});

test("a remote file that is no denial but bad is not fetched again", async () => {
  const { web, api, means, status } = await watch();
  api.items = [await publish(web, "2020-06-01")];
  const spoilt = deny(web, /B4/, 200, "PK\x03\x04");
  await means();
  await means();
  expect([spoilt.asked, (await status()).failures]).toMatchObject([1, [{ next_try: null }]]);
});

test("a denied granule that its catalog has dropped is forgotten", async () => {
  const { web, api, means, status } = await watch();
  api.items = [await publish(web, "2020-06-01")];
  deny(web, /B4/, 404);
  await means();
  api.items = [];
  await means();
  expect((await status()).granules).toMatchObject({ failed: 0, pending: 0 });
});

test("a short-wave band that was denied is read later by itself", async () => {
  const { web, api, means, weekly } = await watch();
  const item = await publish(web, "2020-06-01");
  // As bright as the red band, so that NBR equals NDVI.
  const red = Object.values(item.assets)[0].href;
  item.assets.swir = {
    href: web.put(`/files/${basename(red).replace("B4", "B7")}`, web.files.get(new URL(red).pathname)),
  };
  api.items = [item];
  const denial = deny(web, /B7/, 403);
  await means();
  expect(await weekly()).toMatchObject([{ ndvi_mean: 0.7778, nbr_mean: null }]);
  denial.over = true;
  await means();
  expect((await weekly())[0].nbr_mean).toBeCloseTo(0.7778, 2);
});
