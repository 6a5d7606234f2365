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

function resultsOf(state: DetectorState, [week, composite]: Weeks[number]) {
  const { expected, spread, closed } = advance(state, week, composite, "normal");
  return { expected: expected.slice(), spread: spread.slice(), closed, open: openEvents(state) };
}

const forSeeds = (numRuns: number, check: (seed: number) => void) =>
  fc.assert(fc.property(fc.nat(1_000_000), check), { seed: 1, numRuns });

test("a state restored from its bytes every week gives the same results and bytes as one that never stopped", () => {
  forSeeds(3, (seed) => {
    const unbroken = createState(20, 18);
    let restored = createState(20, 18);
    for (const week of randomTile(seed, 360)) {
      restored = restoreState(stateBytes(restored), 20, 18);
      expect(JSON.stringify(resultsOf(restored, week))).toBe(JSON.stringify(resultsOf(unbroken, week)));
    }
    expect(Buffer.compare(stateBytes(restored), stateBytes(unbroken))).toBe(0);
  });
});

test("events keep their dates in order, last at most a year, and never start before the earliest onset", () => {
  forSeeds(10, (seed) => {
    const state = createState(4, 3);
    let reported = 0;
    let earliest = -Infinity;
    for (const [week, composite] of randomTile(seed, 12)) {
      const { closed, open } = resultsOf(state, [week, composite]);
      for (const { direction, started, confirmed = started, lastSeen, before, after } of [...closed, ...open]) {
        expect(earliest <= started && started <= confirmed && confirmed <= lastSeen && lastSeen <= week).toBe(true);
        expect(after < before).toBe(direction === "loss");
        reported++;
      }
      expect(closed.every(({ confirmed, ended }) => confirmed !== undefined && ended === week)).toBe(true);
      expect(open.every(({ started }) => week - started <= 52)).toBe(true);
      earliest = Math.max(earliest, earliestOnset(state, week + 1));
    }
    expect(reported).toBeGreaterThan(0);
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
