import { expect, test } from "vitest";
import { dayNumber, weekOf, weekStart } from "../../../src/core/week.ts";
import { findSeasons } from "../../../src/core/weekly/seasons.ts";
import { findTrend } from "../../../src/core/weekly/trend.ts";

/** A cosine that peaks each year on the date of `peak`. It passes half its amplitude 91 days either side. */
function cosineYears(first: string, last: string, peak: string, amplitude = 0.5) {
  return Array.from({ length: weekOf(last) - weekOf(first) + 1 }, (_, index) => {
    const week = weekOf(first) + index;
    const days = dayNumber(weekStart(week)) + 3 - dayNumber(peak);
    return { week, ndvi: 0.5 + (amplitude / 2) * Math.cos((2 * Math.PI * days) / 365.25) };
  });
}

function expectNear(day: string | null, expected: string, days: number) {
  expect(Math.abs(dayNumber(`${day}`) - dayNumber(expected)), `${day} for ${expected}`).toBeLessThanOrEqual(days);
}

test("a northern season starts and ends where it passes half its amplitude", () => {
  const seasons = findSeasons(cosineYears("2018-01-01", "2020-12-31", "2019-07-15"));
  expect(seasons.map((season) => season.year)).toEqual([2018, 2019, 2020]);
  expectNear(seasons[1].start, "2019-04-15", 2);
  expectNear(seasons[1].peak, "2019-07-15", 4);
  expectNear(seasons[1].end, "2019-10-14", 2);
  expect(seasons[1].amplitude).toBeCloseTo(0.5, 1);
});

test("a southern season spans New Year, and belongs to the year of its peak", () => {
  const seasons = findSeasons(cosineYears("2018-06-01", "2021-08-31", "2020-02-01"));
  expect(seasons.map((season) => season.year)).toEqual([2019, 2020, 2021]);
  expectNear(seasons[1].start, "2019-11-02", 2);
  expectNear(seasons[1].end, "2020-05-02", 2);
});

test("16-day sampling and missed clouds move the dates by little", () => {
  const sparse = cosineYears("2018-01-01", "2020-12-31", "2019-07-15")
    .filter((_, index) => index % 2 === 0)
    .map(({ week, ndvi }, index) => ({ week, ndvi: index % 7 === 3 ? ndvi - 0.3 : ndvi }));
  const season = findSeasons(sparse)[1];
  expectNear(season.start, "2019-04-15", 7);
  expectNear(season.end, "2019-10-14", 7);
});

test("no date is given in a long gap, past the end of the record, or for evergreen cover", () => {
  const series = cosineYears("2018-01-01", "2020-09-20", "2019-07-15");
  const gappy = series.filter(({ week }) => week < weekOf("2019-02-20") || week > weekOf("2019-06-10"));
  expect(findSeasons(gappy).slice(1)).toMatchObject([
    { year: 2019, start: null, end: expect.stringMatching(/^2019-10/) },
    { year: 2020, start: expect.stringMatching(/^2020-04/), end: null },
  ]);
  expect(findSeasons(cosineYears("2018-01-01", "2020-12-31", "2019-07-15", 0.04))[1]).toMatchObject({
    start: null,
    peak: null,
    end: null,
  });
  expect(findSeasons(series.slice(0, 20))).toEqual([]);
});

function monthly(years: number, slope: number) {
  return Array.from({ length: years * 12 }, (_, index) => {
    const [year, month] = [Math.floor(index / 12), index % 12];
    const ndvi =
      0.5 +
      0.2 * Math.sin((month / 6) * Math.PI) +
      slope * year +
      0.01 * ((year * 7 + month * 5 + year * year * month) % 6);
    return { week: weekOf(`${2010 + year}-${String(month + 1).padStart(2, "0")}-15`), ndvi: Number(ndvi.toFixed(4)) };
  });
}

// pyMannKendall gives S = 112, tau 0.6222 and slope 0.014, with a variance of 340, or 2848 for correlated months.
// So z = 111 / sqrt(2848) = 2.080, and p = 0.0375.
test("the trend agrees with pyMannKendall, also with months missing", () => {
  const series = monthly(6, 0.004);
  expect(findTrend(series)).toEqual({
    trend: "greening",
    slope: 0.014,
    tau: 0.622,
    pValue: 0,
    adjustedPValue: 0.0375,
    years: 6,
  });
  const gappy = series.filter((_, index) => ![3, 17, 40, 41].includes(index));
  expect(findTrend(gappy)).toMatchObject({ slope: 0.014, tau: 0.627 });
});

test("a fall is browning, seasons alone are no trend, and three years are too few", () => {
  expect(findTrend(monthly(6, -0.1)).trend).toBe("browning");
  const repeating = monthly(6, 0).map(({ week }, index) => ({ week, ndvi: (index % 12) / 20 }));
  expect(findTrend(repeating)).toMatchObject({ trend: "none", slope: 0, pValue: 1 });
  expect(findTrend(monthly(3, -0.1))).toMatchObject({ trend: "too-little-data", slope: null, years: 3 });
});
