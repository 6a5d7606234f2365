import fc from "fast-check";
import { expect, test } from "vitest";
import {
  advance,
  createState,
  type DetectorState,
  earliestOnset,
  openEvents,
  restoreState,
  stateBytes,
} from "../../../src/core/change/pixel/detector.ts";
import { detectSeries } from "../../../src/core/change/series.ts";
import type { Infrared } from "../../../src/core/raster/infrared.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { weekStart } from "../../../src/core/week.ts";
import { chance } from "../../../src/features/demo/simulation/noise.ts";
import { summer } from "./pixel-runs.ts";

type Weeks = [week: number, composite: Int16Array][];

/** Seasons, noise, gaps and clouds, with a new cover about once a year. One week in fifty starts a long gap. */
function randomTile(seed: number, pixels: number): Weeks {
  const weeks: Weeks = [];
  for (let index = 0, week = (seed % 3000) - 200; index < 160; index++) {
    week += 1 + Math.floor(chance(seed, index, -1) * (chance(seed, index, -2) < 0.02 ? 90 : 3));
    const composite = Int16Array.from({ length: pixels }, (_, pixel) => {
      const cover = chance(seed + 1, pixel, Math.floor(week / (40 + ((pixel * 37) % 90))));
      const ndvi = 0.8 * cover - 0.1 + 0.2 * summer(week) + 0.05 * chance(seed + 2, pixel, week);
      const sky = chance(seed + 3, pixel, week);
      return sky < 0.2 && pixel > 0 ? NO_DATA : Math.round(10_000 * (sky > 0.95 ? ndvi / 3 : ndvi));
    });
    weeks.push([week, composite]);
  }
  return weeks;
}

/** Bands that follow NDVI loosely. They begin midway, miss some weeks and pixels, and now and then bring NDMI. */
function randomBands(seed: number, [week, composite]: Weeks[number], index: number): Infrared | undefined {
  const luck = chance(seed + 4, week);
  const band = (valueOfPixel: (ndvi: number, noise: number) => number) =>
    composite.map((ndvi, pixel) =>
      ndvi === NO_DATA || chance(seed + 5, pixel, week) < 0.05
        ? NO_DATA
        : valueOfPixel(ndvi, chance(seed + 6, pixel, week)),
    );
  return index < 15 || luck < 0.1
    ? undefined
    : {
        index: luck > 0.9 ? "ndmi" : "nbr",
        swir: band((ndvi, noise) => ndvi - 3000 * noise),
        nir: band((ndvi, noise) => 1500 + 0.2 * ndvi + 500 * noise),
      };
}

function resultsOf(state: DetectorState, [week, composite]: Weeks[number], bands?: Infrared) {
  const { expected, spread, closed } = advance(state, week, composite, "normal", bands);
  return { expected: expected.slice(), spread: spread.slice(), closed, open: openEvents(state) };
}

const forSeeds = (numRuns: number, check: (seed: number) => void) =>
  fc.assert(fc.property(fc.nat(1_000_000), check), { seed: 1, numRuns });

const CASES = [
  { input: "NDVI alone", bandsOf: () => undefined },
  { input: "the bands", bandsOf: randomBands },
];

test.each(CASES)(
  "with $input, a state restored every week gives the results and bytes of one that never stopped",
  ({ bandsOf }) => {
    forSeeds(3, (seed) => {
      const unbroken = createState(20, 18);
      let restored = createState(20, 18);
      for (const [index, week] of randomTile(seed, 360).entries()) {
        const bands = bandsOf(seed, week, index);
        restored = restoreState(stateBytes(restored), 20, 18);
        expect(JSON.stringify(resultsOf(restored, week, bands))).toBe(JSON.stringify(resultsOf(unbroken, week, bands)));
      }
      expect(Buffer.compare(stateBytes(restored), stateBytes(unbroken))).toBe(0);
    });
  },
);

test.each(CASES)(
  "with $input, events keep their dates in order, last at most a year, and never start before the earliest onset",
  ({ bandsOf }) => {
    forSeeds(10, (seed) => {
      const state = createState(4, 3);
      let reported = 0;
      let earliest = -Infinity;
      for (const [index, [week, composite]] of randomTile(seed, 12).entries()) {
        const { closed, open } = resultsOf(state, [week, composite], bandsOf(seed, [week, composite], index));
        for (const event of [...closed, ...open]) {
          const { direction, started, confirmed = started, lastSeen, before, after, nbrDrop } = event;
          expect(earliest <= started && started <= confirmed && confirmed <= lastSeen && lastSeen <= week).toBe(true);
          // A loss that the short-wave index shows may be a little greener.
          expect(after < before + (nbrDrop === undefined ? 0 : 0.1)).toBe(direction === "loss");
          reported++;
        }
        expect(closed.every(({ confirmed, ended }) => confirmed !== undefined && ended === week)).toBe(true);
        expect(open.every(({ started }) => week - started <= 52)).toBe(true);
        earliest = Math.max(earliest, earliestOnset(state, week + 1));
      }
      expect(reported).toBeGreaterThan(0);
    });
  },
);

test("a tile turned upside down has the same events, turned likewise", () => {
  forSeeds(2, (seed) => {
    const [upright, turned] = [createState(20, 18), createState(20, 18)];
    for (const [week, composite] of randomTile(seed, 360)) {
      const { open } = resultsOf(turned, [week, composite.toReversed()]);
      const turnedBack = open.map((event) => ({ ...event, pixel: 359 - event.pixel })).reverse();
      expect(JSON.stringify(turnedBack)).toBe(JSON.stringify(resultsOf(upright, [week, composite]).open));
    }
  });
});

test("a pixel of a small tile has the events of its own series", () => {
  forSeeds(20, (seed) => {
    const tile = randomTile(seed, 4);
    const state = createState(2, 2);
    const events = [...tile.flatMap((week) => resultsOf(state, week).closed), ...openEvents(state)];
    const series = tile.map(([week, [value]]) => ({ day: weekStart(week), ndvi: value / 10_000 }));
    expect(
      detectSeries(series, "normal").events.map(({ startedOn, before, after }) => [startedOn, before, after]),
    ).toEqual(
      events
        .filter(({ pixel }) => pixel === 0)
        .map(({ started, before, after }) => [weekStart(started), before, after]),
    );
  });
});

test("what is confirmed by a day depends neither on later observations nor on the order of the rows", () => {
  let confirmations = 0;
  forSeeds(30, (seed) => {
    const series = randomTile(seed, 1).map(([week, [value]]) => ({ day: weekStart(week), ndvi: value / 10_000 }));
    const cut = 60 + (seed % 100);
    const confirmedIn = (observations: typeof series) =>
      detectSeries(observations, "normal")
        .events.filter(({ confirmedOn }) => confirmedOn && confirmedOn < series[cut].day)
        .map(({ direction, startedOn, confirmedOn }) => [direction, startedOn, confirmedOn]);
    expect(confirmedIn(series.slice(0, cut).reverse())).toEqual(confirmedIn(series));
    confirmations += confirmedIn(series).length;
  });
  expect(confirmations).toBeGreaterThan(15);
});
