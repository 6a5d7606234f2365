import { expect, test } from "vitest";
import { type JudgedWeek, spellAlerts } from "../../../src/core/alerts/spell.ts";
import { weekEnd, weekOf, weekStart } from "../../../src/core/week.ts";
import { type Condition, judgeWeek, weeksConsulted } from "../../../src/core/weekly/condition.ts";
import { type WeekFigures, weekFigures } from "../../../src/core/weekly/figures.ts";

const FIRST = weekOf("2018-01-01");

function seen(anomaly: number, more: Partial<WeekFigures> = {}): WeekFigures {
  const shares = { belowNormal: anomaly < -0.05 ? 0.8 : 0, aboveNormal: anomaly > 0.05 ? 0.8 : 0 };
  return { ...weekFigures([], 1), coverage: 1, compared: 1, ndviMean: 0.6 + anomaly, anomaly, ...shares, ...more };
}

/** Judges weeks one after another, as the pipeline does. An undefined week has no row. */
function judge(weeks: (WeekFigures | undefined)[]) {
  const rows = new Map<number, WeekFigures & Condition>();
  for (const [index, figures] of weeks.entries()) {
    if (figures) {
      rows.set(FIRST + index, { ...figures, ...judgeWeek(FIRST + index, figures, (week) => rows.get(week)) });
    }
  }
  return [...rows].map(([week, row]) => ({ ...row, week, firstDay: weekStart(week), lastDay: weekEnd(week) }));
}

/** Three years in which the anomaly is this much, up and down by turns. */
const usualYears = (size: number) => Array.from({ length: 157 }, (_, week) => seen(week % 2 ? size : -size));

test("the same drop is flagged in a steady region, and not in one that often moves as much", () => {
  const steady = judge([...usualYears(0.02), seen(-0.1)]).at(-1);
  const restless = judge([...usualYears(0.08), seen(-0.1)]).at(-1);
  // A median size of 0.02 is a deviation of 0.02 / 0.6745 = 0.0297.
  expect(steady).toMatchObject({ flag: "low", usualSpread: 0.0297, zScore: -3.37 });
  expect(restless?.flag).toBe("normal");
});

test.each([
  ["a rise", seen(0.1), "high"],
  ["a drop too small to matter, however unusual", seen(-0.04, { belowNormal: 0.8 }), "normal"],
  ["a deep drop in a tenth of the area", seen(-0.08, { belowNormal: 0.1 }), "normal"],
  ["a drop seen through a gap in the cloud", seen(-0.3, { compared: 0.1 }), "too-little-data"],
  ["a week with no history to compare", seen(0, { anomaly: null, compared: 0 }), "too-little-data"],
])("%s is flagged as it should be", (_, figures, flag) => {
  expect(judge([...usualYears(0.005), figures]).at(-1)?.flag).toBe(flag);
});

test("the condition index places a week between the lowest and highest of earlier years", () => {
  const year = (ndviMean: number) => Array.from({ length: 52 }, () => seen(0, { ndviMean }));
  const rows = judge([...year(0.4), ...year(0.8), ...year(0.5), ...year(0.9)]);
  expect([26, 78, 130, 182].map((week) => rows[week].vci)).toEqual([null, null, 25, 100]);
});

test("judging asks only for the weeks that are loaded for it", () => {
  const loaded = new Set(weeksConsulted(FIRST, FIRST + 9));
  const asked: number[] = [];
  for (let week = FIRST; week <= FIRST + 9; week++) {
    judgeWeek(week, seen(-0.2), (earlier) => void asked.push(earlier));
  }
  expect(asked.length).toBeGreaterThan(0);
  expect(asked.filter((week) => week >= FIRST + 9 || (week < FIRST && !loaded.has(week)))).toEqual([]);
});

/** `L` is a low week, `F` one of missed fog, `n` a normal one, `c` a cloudy one and `-` a week with no granule. */
function spellsOf(story: string) {
  const kinds = {
    L: seen(-0.2),
    F: seen(-0.55),
    H: seen(0.2),
    n: seen(0),
    c: seen(0, { compared: 0 }),
    "-": undefined,
  };
  const rows = judge([...usualYears(0.01), ...[...story].map((letter) => kinds[letter as keyof typeof kinds])]);
  return spellAlerts(0, 100, rows as JudgedWeek[]);
}

test.each([
  ["nL", ["loss provisional"]],
  ["nLnn", []],
  ["FLF", ["loss provisional"]],
  ["FLFnn", []],
  ["LLL", ["loss confirmed"]],
  ["LcL--nLn", ["loss confirmed"]],
  ["LLLnn", ["loss ended"]],
  ["LLLnnLLL", ["loss ended", "loss confirmed"]],
  ["LLLHHH", ["loss ended", "gain confirmed"]],
  ["LLL-------------L", ["loss ended", "loss provisional"]],
])("the weeks %s make these alerts: %j", (story, expected) => {
  expect(spellsOf(story).map((alert) => `${alert.direction} ${alert.status}`)).toEqual(expected);
});

test("a spell has the dates of its weeks, and the area that was below normal", () => {
  expect(spellsOf("LLLLnn")).toMatchObject([
    {
      kind: "region",
      startedOn: "2021-01-04",
      confirmedOn: "2021-01-24",
      lastSeenOn: "2021-01-31",
      endedOn: "2021-02-14",
    },
  ]);
  expect(spellsOf("LLLLnn")).toMatchObject([{ areaHa: 80, ndviBefore: 0.6, ndviAfter: 0.4, magnitude: 0.2 }]);
});
