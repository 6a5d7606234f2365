import fc from "fast-check";
import { expect, test } from "vitest";
import { addDays } from "../../../src/core/week.ts";
import { PartialListingError } from "../../../src/io/catalog/catalog.ts";
import { retryPolicy, withShortTimeouts } from "../../../src/io/net/retry.ts";
import { landsatItem, landsatName, serveStac } from "../../support/stac.ts";
import { answer, startWeb } from "../../support/web.ts";
import { listed, listedUntilFault } from "./listing.ts";

const daysFrom = (first: string, count: number, step = 1) =>
  Array.from({ length: count }, (_, at) => addDays(first, step * at));

async function apiWith(days: string[]) {
  const web = await startWeb();
  const api = serveStac(web);
  api.items = days.map((day) => landsatItem(web.origin, day));
  const list = () => listed({ source: api.collection(), from: days[0], to: days[days.length - 1] });
  return { web, api, list, listDays: async () => (await list()).map(({ day }) => day) };
}

test("no item is lost, whatever the order of the items, the cap on the pages, and the pages that lack links or fail", async () => {
  const { web, api } = await apiWith([]);
  const server = fc.record({
    days: fc.uniqueArray(fc.nat(900), { minLength: 60, maxLength: 260 }),
    order: fc.constantFrom("newest", "oldest", "mixed"),
    cap: fc.constantFrom(Infinity, 50, 25, 37),
    counts: fc.boolean(),
    fault: fc.constantFrom("no links", "no second link", "second page fails"),
  });
  await fc.assert(
    fc.asyncProperty(server, async ({ days: numbers, order, cap, counts, fault }) => {
      const days = numbers.map((number) => addDays("2020-01-01", number));
      api.items = days.map((day) => landsatItem(web.origin, day));
      api.fails = ({ skip }) => (fault === "second page fails" && skip > 0 ? 504 : undefined);
      api.quirks = {
        order,
        cap,
        // An odd cap with no count and no link cannot be told from the end.
        counts: counts || cap === 37,
        linksUpTo: { "no links": 0, "no second link": 1 }[fault],
      };
      const granules = await listed({ source: api.collection(), from: "2020-01-01", to: "2022-12-31" });
      expect(granules.map(({ day }) => day)).toEqual(days.toSorted());
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("a second page that always fails is asked for only until that is plain", async () => {
  const days = daysFrom("2020-01-01", 228);
  const { api, listDays } = await apiWith(days);
  api.fails = ({ skip }) => (skip > 0 ? 504 : undefined);
  api.quirks.counts = true;
  expect(await listDays()).toEqual(days);
  expect(api.queries.filter(({ skip }) => skip > 0)).toHaveLength(4);
  // The whole, its halves and its quarters.
  expect(api.queries.filter(({ skip }) => skip === 0)).toHaveLength(7);
});

test("where even a last page has a link that fails, a count shows the end, and with no count the doubt is reported", async () => {
  const days = daysFrom("2020-01-01", 228);
  const { api, listDays } = await apiWith(days);
  api.fails = ({ skip }) => (skip > 0 ? 504 : undefined);
  api.quirks = { linksPastEnd: true, counts: true };
  expect(await listDays()).toEqual(days);
  api.quirks.counts = false;
  const { granules, fault } = await listedUntilFault({ source: api.collection(), from: days[0], to: days[227] });
  expect([new Set(granules.map(({ day }) => day)).size, fault]).toEqual([228, expect.stringContaining("504")]);
  expect(api.queries.length).toBeLessThan(50);
});

test("a second page that is an error page loses no item", async () => {
  const days = daysFrom("2020-01-01", 228);
  const { web, listDays } = await apiWith(days);
  web.routes.unshift(({ body }, response) => /"skip":[1-9]/.test(body) && answer(response, 200, "<html>Oops</html>"));
  expect(await listDays()).toEqual(days);
});

test("more items of one day than a page holds are asked for in a larger one, or else reported", async () => {
  const { web, api, list } = await apiWith(["2020-06-01"]);
  api.items = Array.from({ length: 130 }, (_, at) => {
    const name = landsatName("2020-06-01", undefined, String(100_001 + at));
    return { ...api.items[0], id: name, assets: { red: { href: `${web.origin}/${name}_SR_B4.TIF` } } };
  });
  api.quirks = { linksUpTo: 0 };
  expect(await list()).toHaveLength(130);
  api.quirks = { linksUpTo: 0, cap: 100, counts: true };
  await expect(list()).rejects.toThrow(
    /gives 100 items and no link to the rest\. The dates still to be listed are 2020-0/,
  );
});

test("a server that ignores dates is not asked for ever narrower ones", async () => {
  const { web, api, list } = await apiWith(daysFrom("2020-01-01", 100, 8));
  web.routes.unshift(
    ({ url }, response) => url.pathname.endsWith("/search") && answer(response, 200, { features: api.items }),
  );
  expect(await list()).toHaveLength(100);
  expect(web.requests.length).toBeLessThan(20);
});

test("a server that is down is given up on soon", async () => {
  const { api, list } = await apiWith(daysFrom("2020-01-01", 300));
  api.fails = () => 504;
  await expect(list()).rejects.toThrow(PartialListingError);
  // Four tries, and then two for each of three smaller sizes and two halves.
  expect(api.queries).toHaveLength(14);
});

test("a search that the user wrote out says so if it breaks off", async () => {
  const { web, api } = await apiWith(daysFrom("2020-01-01", 3));
  const source = `${web.put("/found", { features: api.items, numberMatched: 228 })}?limit=3`;
  await expect(listed({ source })).rejects.toThrow(/\/found gives 3 of its 228 items/);
});

test("a document of a static catalog that keeps failing keeps no later item out", async () => {
  const { web, api } = await apiWith(daysFrom("2020-01-01", 40));
  const links = api.items.map((item, at) => ({ rel: "item", href: web.put(`/item/${at}`, item) }));
  web.routes.unshift(({ url }, response) => url.pathname === "/item/0" && answer(response, 504));
  const { granules, fault } = await listedUntilFault({
    source: web.put("/catalog.json", { links }),
    from: "2020-01-01",
  });
  expect(fault).toContain("504");
  expect(granules).toHaveLength(39);
});

test("even while a person waits, a search is given the 30 seconds that its server may take", async () => {
  expect((await withShortTimeouts(async () => retryPolicy())).timeoutMs).toBeGreaterThan(30_000);
});
