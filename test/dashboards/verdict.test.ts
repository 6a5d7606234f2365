import { describe, expect, test } from "vitest";
import { decimal, percent, place, signed, weekDates } from "../../dashboards/web/words/format.ts";
import { verdictOf } from "../../dashboards/web/words/verdict.ts";
import { addDays, today, weekOf } from "../../src/core/week.ts";

const daysAgo = (days: number) => addDays(today(), -days);
const NO_GRANULES = { done: 0, pending: 0, failed: 0, waiting: 0, outside: 0, superseded: 0 };

function region(changes = {}, week = {}) {
  return {
    latest: {
      start: daysAgo(7),
      coverage: 0.9,
      ndvi_mean: 0.7,
      expected: 0.72,
      flag: "normal",
      below_normal: 0.6,
      ...week,
    },
    newest_granule: daysAgo(3),
    notable_alerts: { losses: 0, top_severity: null },
    granules: { ...NO_GRANULES, done: 200 },
    backlog_jobs: 0,
    source_error: null,
    note: null,
    ...changes,
  };
}

describe("a region's verdict", () => {
  test.each([
    [region(), "good", "Normal for the time of year"],
    [region({}, { flag: "low" }), "bad", "Less green than usual"],
    [region({}, { flag: "high" }), "high", "Greener than usual"],
    [
      region({ notable_alerts: { losses: 1, top_severity: 12 } }),
      "caution",
      "Normal overall, with 1 open alert of loss",
    ],
    [region({ notable_alerts: { losses: 3, top_severity: 80 } }), "bad", "Normal overall, with 3 open alerts of loss"],
    [region({}, { flag: "too-little-data", expected: null }), "unknown", "Too little history to say what is normal"],
    [region({}, { flag: "too-little-data", coverage: 0.1 }), "unknown", "Too cloudy to tell"],
    [region({}, { start: daysAgo(90) }), "unknown", "Too cloudy to tell"],
    [
      region({ newest_granule: daysAgo(1096) }, { start: daysAgo(1100) }),
      "unknown",
      "Last seen 3 years ago: normal for the time of year",
    ],
    [region({ latest: null, granules: NO_GRANULES }), "unknown", "Waiting for imagery"],
    [region({ latest: null, granules: { ...NO_GRANULES, pending: 9 } }), "unknown", "Reading the imagery"],
    [region({ latest: null, granules: { ...NO_GRANULES, failed: 9 } }), "bad", "No imagery could be read"],
  ])("case %#", (summary, tone, headline) => {
    expect(verdictOf(summary)).toMatchObject({ tone, headline });
  });
});

test("figures never overstate", () => {
  expect([0, 0.004, 0.996, 1].map(percent)).toEqual(["0%", "under 1%", "99%", "100%"]);
  expect([-0.004, 0.004, -0.126, 0.1].map((value) => signed(value))).toEqual(["0.00", "0.00", "−0.13", "+0.10"]);
  expect(decimal(null)).toBe("–");
});

test("weeks and places are written out across their seams", () => {
  expect(["2024-03-06", "2024-01-31", "2025-01-01"].map((day) => weekDates(weekOf(day)))).toEqual([
    "4–10 Mar 2024",
    "29 Jan – 4 Feb 2024",
    "30 Dec 2024 – 5 Jan 2025",
  ]);
  expect(place([180.5, -16.25])).toBe("16.2500° S, 179.5000° W");
});
