import { expect, test } from "vitest";
import { clearestRecentWeek, seriesIn, seriesOf } from "../../dashboards/web/charts/series.ts";
import { timeTicks } from "../../dashboards/web/charts/time-axis.ts";
import { weekOf, weekStart } from "../../src/core/week.ts";

const FIRST = weekOf("2024-01-01");

function withCoverage(shares: number[]) {
  return seriesOf(
    shares.map((coverage, at) => ({ start: weekStart(FIRST + at), coverage, ndvi_mean: 0.5, expected: 0.5 })),
  );
}

test.each([
  ["passes over later weeks that are partly hidden", [1, 0.95, 0.5, 0], 1],
  ["suits a region that is never whole", [0.55, 0.6, 0.58, 0.35], 2],
  ["looks back no more than a season", [1, ...Array(20).fill(0), 0.5], 21],
  ["is the best there is when none is clear", [0.1, 0.2, 0], 1],
])("the map's first week %s", (_name, shares, index) => {
  expect(clearestRecentWeek(withCoverage(shares))).toBe(FIRST + index);
});

test("the normal range is two usual spreads, and never narrower than the least anomaly that is flagged", () => {
  const week = { start: "2024-01-01", coverage: 1, ndvi_mean: 0.5, expected: 0.5, flag: "normal" };
  const series = seriesOf([0.04, 0.015].map((spread) => ({ ...week, usual_spread: spread })));
  expect(series.map(({ margin }) => margin)).toEqual([0.08, 0.05]);
});

test("an index is drawn where enough of the area has it, with none of NDVI's expectations", () => {
  const week = { coverage: 1, pixels: 100, ndvi_mean: 0.5, expected: 0.7, flag: "low", nbr_mean: 0.4 };
  const weeks = [{ nbr_pixels: 100 }, { nbr_pixels: 10 }, { coverage: 0.1, pixels: 10, nbr_pixels: 10 }];
  const series = seriesOf(weeks.map((own, at) => ({ ...week, ...own, start: weekStart(FIRST + at) })));
  expect(seriesIn(series, "nbr")).toMatchObject([
    { week: FIRST, nbr: 0.4, expected: null, condition: "compared" },
    { week: FIRST + 2, condition: "cloudy" },
  ]);
});

test("ticks fall on the starts of months, and name the year in January", () => {
  const ticks = timeTicks(weekOf("2023-09-10"), weekOf("2024-08-01"), 5);
  expect(ticks.map(({ label }) => label)).toEqual(["Oct", "2024", "Apr", "Jul"]);
  expect(ticks[1].value * 7).toBeCloseTo(Date.UTC(2024, 0, 1) / 86_400_000);
});
