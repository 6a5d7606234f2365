import { expect, onTestFinished, test } from "vitest";
import type { DatedEvent } from "../../../src/core/alerts/patch/events.ts";
import { findPieces } from "../../../src/core/alerts/patch/piece.ts";
import { revisePatches } from "../../../src/core/alerts/patch/succession.ts";
import { type Grid, tileAt, tileWindow } from "../../../src/core/geo/grid.ts";
import { groupBy } from "../../../src/core/groups.ts";
import { dayNumber } from "../../../src/core/week.ts";
import { loadChangedPieces, savePatches } from "../../../src/features/alerts/sql/patches.ts";
import { openDatabase } from "../../../src/platform/postgres/database.ts";
import { insertRows } from "../../../src/platform/postgres/sql.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { scratchDatabase } from "../../support/database.ts";
import { regionOfAlerts } from "../../support/subscribers.ts";

/** One row of twenty tiles, which is more than are revised at once. */
const GRID: Grid = {
  crs: { proj: "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84 +units=m" },
  ...{ left: 0, top: 0, pixelWidth: 30, pixelHeight: 30, width: 20 * 256, height: 32 },
};

/** A loss five pixels high. */
function strip(firstColumn: number, width: number, from: string, to: string) {
  const dates = { started: dayNumber(from), confirmed: dayNumber(from) + 16, ended: 0, lastSeen: dayNumber(to) };
  const places = Array.from({ length: 5 * width }, (_, at) => [firstColumn + (at % width), Math.floor(at / width)]);
  return [...groupBy(places, ([column, row]) => tileAt(GRID, column, row))].flatMap(([tile, inTile]) => {
    const window = tileWindow(GRID, tile);
    const events: DatedEvent[] = inTile.map(([column, row]) => ({
      pixel: row * window.width + column - window.column,
      ...{ loss: 1, ...dates, recovered: 0, before: 8000, after: 3000, steadiness: 9000, depth: 5000, cause: 0 },
    }));
    return findPieces(events, GRID, tile, [], 0.5);
  });
}

/** Gives a function that replaces all the layer's pieces, as a replay does, and lists the alerts that then stand. */
async function setUp() {
  const database = await openDatabase(readSettings({ DATABASE_URL: await scratchDatabase() }));
  onTestFinished(database.close);
  const { layerId } = await regionOfAlerts(database, "forest");
  return async (...strips: ReturnType<typeof strip>[]) => {
    await database.rows("update pieces set gone = true");
    const rows = strips.flat().map((piece) => ({ layerId, digest: "", ...piece }));
    await insertRows(database, "pieces", rows);
    let pieces = await loadChangedPieces(database, layerId);
    while (pieces.length > 0) {
      await savePatches(database, layerId, pieces, revisePatches(pieces, GRID, 0.5));
      pieces = await loadChangedPieces(database, layerId);
    }
    const alerts = await database.rows("select id, started_on from alerts where status <> 'retracted' order by id");
    return Object.fromEntries(alerts.map(({ id, startedOn }) => [id, startedOn]));
  };
}

test("a stand that is now seen to have died a year before it was felled keeps its id, from a later round too", async () => {
  const replay = await setUp();
  const others = Array.from({ length: 16 }, (_, tile) => strip(256 * tile + 9, 4, "2015-06-01", "2015-09-01"));
  const border = 16 * 256;
  const before = await replay(...others, strip(border + 2, 10, "2019-04-01", "2019-12-01"));
  expect(before[17]).toBe("2019-04-01");
  const after = await replay(...others, strip(border - 3, 20, "2018-03-01", "2019-12-01"));
  expect(after).toEqual({ ...before, 17: "2018-03-01" });
});

test.each([
  ["the felling, and not the dieback before it", 9, { 1: "2019-04-01", 2: "2018-03-01" }],
  ["the dieback, and not a sliver that began with the felling", 2, { 1: "2018-03-01", 2: "2019-04-01" }],
])("an old alert goes to %s", async (_, width, expected) => {
  const replay = await setUp();
  await replay(strip(10, 10, "2019-04-01", "2019-12-01"));
  const dieback = strip(10, 10, "2018-03-01", "2019-04-20");
  expect(await replay(dieback, strip(10, width, "2019-04-01", "2019-12-01"))).toEqual(expected);
});

test("a change of the same ground in another year is another alert", async () => {
  const replay = await setUp();
  await replay(strip(10, 10, "2019-04-01", "2019-12-01"));
  expect(await replay(strip(10, 10, "2017-03-01", "2017-12-01"))).toEqual({ 2: "2017-03-01" });
});
