import fc from "fast-check";
import { expect, test } from "vitest";
import { type DatedEvent, LINK_WEEKS } from "../../../src/core/alerts/patch/events.ts";
import { decodeLedger, emptyLedger, encodeLedger, settleLedger } from "../../../src/core/alerts/patch/ledger.ts";
import { findPieces } from "../../../src/core/alerts/patch/piece.ts";
import { revisePatches, type StoredPiece } from "../../../src/core/alerts/patch/succession.ts";
import { CAUSES, type Cause } from "../../../src/core/change/cause.ts";
import { shapeHectares } from "../../../src/core/geo/area.ts";
import { type Grid, tileAt, tileWindow } from "../../../src/core/geo/grid.ts";
import { groupBy } from "../../../src/core/groups.ts";
import { dayNumber, weekOf } from "../../../src/core/week.ts";

/** An equal-area projection, so that a pixel is exactly 0.09 ha. Four tiles meet at column and row 256. */
const GRID: Grid = {
  crs: { proj: "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84 +units=m" },
  left: 0,
  top: 0,
  pixelWidth: 30,
  pixelHeight: 30,
  width: 300,
  height: 300,
};
const JUNE = dayNumber("2020-06-01");

type Placed = Partial<DatedEvent> & { column: number; row: number };

const causedBy = (cause: Cause) => ({ cause: CAUSES.indexOf(cause) });

function block(column: number, row: number, width: number, height: number, facts: Partial<DatedEvent> = {}): Placed[] {
  return Array.from({ length: width * height }, (_, at) => ({
    column: column + (at % width),
    row: row + Math.floor(at / width),
    ...facts,
  }));
}

function eventOf({ column, row, ...facts }: Placed): DatedEvent {
  const window = tileWindow(GRID, tileAt(GRID, column, row));
  const pixel = (row - window.row) * window.width + column - window.column;
  const dates = { started: JUNE, confirmed: JUNE + 16, ended: 0, lastSeen: JUNE + 200 };
  const levels = { before: 8000, after: 3000, depth: 5000, steadiness: 9000 };
  return { pixel, loss: 1, ...dates, recovered: 0, ...levels, ...causedBy("unknown"), ...facts };
}

let pieceIds = 0;

function piecesOf(placed: Placed[], minAreaHa = 0.5, stored: Partial<StoredPiece> = {}): StoredPiece[] {
  return [...groupBy(placed, ({ column, row }) => tileAt(GRID, column, row))]
    .flatMap(([tile, inTile]) => findPieces(inTile.map(eventOf), GRID, tile, [], minAreaHa))
    .map((piece) => ({ ...piece, id: ++pieceIds, gone: false, alertId: null, alertConfirmed: false, ...stored }));
}

const alertsOf = (placed: Placed[], minAreaHa = 0.5) =>
  revisePatches(piecesOf(placed, minAreaHa), GRID, minAreaHa).patches.map((patch) => patch.facts);

test("a clearing on the corner of four tiles is one alert, though each part is under the minimum area", () => {
  const [alert, ...others] = alertsOf(block(254, 254, 4, 4));
  expect(others).toEqual([]);
  expect(alert).toMatchObject({
    status: "confirmed",
    direction: "loss",
    areaHa: 1.44,
    startedOn: "2020-06-01",
    confirmedOn: "2020-06-17",
  });
  expect(alert).toMatchObject({ ndviBefore: 0.8, ndviAfter: 0.3, magnitude: 0.5 });
  expect(alert.shape).toHaveLength(1);
  expect(shapeHectares(alert.shape ?? [])).toBeCloseTo(1.44, 2);
});

test("five pixels are under half a hectare, and six are not", () => {
  expect(alertsOf(block(10, 10, 5, 1))).toEqual([]);
  expect(alertsOf(block(10, 10, 6, 1))).toMatchObject([{ areaHa: 0.54 }]);
});

test("a patch is provisional until the minimum area is confirmed, and ends when most of it has", () => {
  const statusOf = (first: Partial<DatedEvent>, width: number, rest: Partial<DatedEvent>) =>
    alertsOf([...block(0, 0, width, 1, first), ...block(width, 0, 20 - width, 1, rest)])[0].status;
  expect(statusOf({}, 5, { confirmed: 0 })).toBe("provisional");
  expect(statusOf({}, 6, { confirmed: 0 })).toBe("confirmed");
  expect(statusOf({ ended: JUNE + 300 }, 14, {})).toBe("confirmed");
  expect(statusOf({ ended: JUNE + 300 }, 15, {})).toBe("ended");
});

test("a lasting loss of steady cover ranks far above a larger field that changed its crop", () => {
  const [clearing] = alertsOf(block(0, 0, 6, 6));
  const [field] = alertsOf(block(0, 0, 20, 20, { steadiness: 3000, lastSeen: JUNE + 60 }));
  expect(clearing.severity).toBeGreaterThan(4 * field.severity);
  const [dried] = alertsOf(block(0, 0, 6, 6, { ended: JUNE + 230, recovered: 1 }));
  expect(clearing.severity).toBeGreaterThan(2 * dried.severity);
});

test("severity goes by the cause where there is one, and by the short-wave depth where NDVI shows less", () => {
  const severityOf = (facts: Partial<DatedEvent>) => alertsOf(block(0, 0, 34, 33, facts))[0].severity;
  // Over 100 ha, for over half a year, and 0.5 deep: all that is left is the cause's share.
  const causes: Cause[] = ["clearing", "burn", "damage", "weather", "cropping", "unknown"];
  expect(causes.map((cause) => severityOf({ ...causedBy(cause), steadiness: 10_000 }))).toEqual([
    100, 100, 100, 20, 10, 100,
  ]);
  expect(causes.map((cause) => severityOf({ ...causedBy(cause), steadiness: 5000 }))).toEqual([80, 80, 80, 16, 8, 25]);
  expect(severityOf({ ...causedBy("damage"), steadiness: 10_000, after: 7500, depth: 2000 })).toBe(40);
});

test("a patch takes the cause of its deep core, and not that of its wider, shallow edge", () => {
  const core = block(250, 0, 4, 10, causedBy("burn"));
  const edge = block(254, 0, 6, 10, { ...causedBy("damage"), after: 7000, depth: 1000 });
  expect(alertsOf([...core, ...edge])).toMatchObject([{ cause: "burn", areaHa: 9 }]);
});

test.each([100, 256])("a clearing beside dry fields from column %i on is an alert of its own", (column) => {
  const alerts = alertsOf([
    ...block(column - 8, 0, 8, 10, causedBy("clearing")),
    ...block(column, 0, 30, 10, causedBy("weather")),
    ...block(column + 30, 0, 10, 10, causedBy("cropping")),
  ]);
  expect(Object.fromEntries(alerts.map(({ cause, areaHa }) => [cause, areaHa]))).toEqual({
    clearing: 7.2,
    weather: 36,
  });
});

test("a stray pixel of another cause does not split a patch", () => {
  const stand = block(0, 0, 10, 10, causedBy("clearing"));
  Object.assign(stand[55], causedBy("weather"));
  expect(alertsOf(stand)).toMatchObject([{ cause: "clearing", areaHa: 9 }]);
});

test("patches are the groups that a search over all pairs of pixels finds, whatever tiles they cross", () => {
  const near = fc.integer({ min: 251, max: 260 });
  const pixel = fc.record({
    column: near,
    row: near,
    loss: fc.nat(1),
    started: fc.nat(40).map((weeks) => JUNE + 7 * weeks),
  });
  const pixels = fc.uniqueArray(pixel, {
    selector: ({ column, row }) => `${column} ${row}`,
    maxLength: 100,
    size: "max",
  });
  const property = fc.property(pixels, (placed) => {
    const left = new Set(placed);
    const sizes = [];
    for (const seed of left) {
      const group = [seed];
      left.delete(seed);
      for (const one of group) {
        const touches = (other: typeof one) =>
          Math.abs(one.column - other.column) <= 1 && Math.abs(one.row - other.row) <= 1;
        const together = (other: typeof one) =>
          one.loss === other.loss && Math.abs(one.started - other.started) <= 7 * LINK_WEEKS;
        group.push(...[...left].filter((other) => touches(other) && together(other) && left.delete(other)));
      }
      sizes.push(group.length);
    }
    const found = alertsOf(placed, 0.15).map((alert) => Math.round(alert.areaHa / 0.09));
    expect(found.sort()).toEqual(sizes.filter((size) => size >= 2).sort());
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

const old = (placed: Placed[], alertId: number, alertConfirmed = false) =>
  piecesOf(placed, 0.5, { gone: true, alertId, alertConfirmed });

test("an alert keeps its id as it grows into another tile", () => {
  const revision = revisePatches([...old(block(250, 0, 4, 4), 7), ...piecesOf(block(250, 0, 12, 4))], GRID, 0.5);
  expect(revision).toMatchObject({ patches: [{ alertId: 7, facts: { areaHa: 4.32 } }], retracted: [] });
});

test("where two alerts grow together, the confirmed one lives on and the other points to it", () => {
  const pieces = [...old(block(0, 0, 5, 5), 1), ...old(block(7, 0, 3, 3), 2, true), ...piecesOf(block(0, 0, 10, 5))];
  expect(revisePatches(pieces, GRID, 0.5)).toMatchObject({
    patches: [{ alertId: 2 }],
    retracted: [{ alertId: 1, mergedInto: 0 }],
  });
});

test("where an alert splits, the larger part keeps its id; where it fades, it is retracted", () => {
  const split = revisePatches(
    [...old(block(0, 0, 10, 3), 4), ...piecesOf([...block(0, 0, 3, 3), ...block(5, 0, 5, 3)])],
    GRID,
    0.5,
  );
  expect(split.patches.map((patch) => patch.alertId)).toEqual([undefined, 4]);
  expect(revisePatches(old(block(0, 0, 3, 3), 4), GRID, 0.5)).toEqual({ patches: [], retracted: [{ alertId: 4 }] });
});

test("the ledger forgets a patch only when nothing to come can join any part of it", () => {
  const chained = [...block(0, 0, 2, 1), ...block(2, 0, 1, 1, { started: JUNE + 7 * LINK_WEEKS })].map(eventOf);
  const ledger = { ...emptyLedger(), events: [...chained, ...block(9, 0, 2, 1).map(eventOf)] };
  const settledAt = (weeks: number) =>
    decodeLedger(encodeLedger(settleLedger(ledger, weekOf("2020-06-01") + weeks, 256))).events;
  expect(settledAt(LINK_WEEKS)).toEqual(ledger.events);
  expect(settledAt(2 * LINK_WEEKS)).toEqual(chained);
  expect(settledAt(2 * LINK_WEEKS + 1)).toEqual([]);
});
