import { mean } from "simple-statistics";
import { expect, test } from "vitest";
import {
  advance,
  createState,
  history,
  MIN_HISTORY_WEEKS,
  restoreState,
} from "../../../src/core/change/pixel/detector.ts";
import { chance } from "../../../src/features/demo/simulation/noise.ts";
import { CHANGE, START, step, summer, watch } from "./pixel-runs.ts";

test("nothing is expected until a year after a pixel's first clear week", () => {
  const late = (week: number, pixel: number) => (pixel === 0 && week < START + 7 ? undefined : 0.6);
  const { expected } = watch(late, START + 80, 2);
  expect([...expected][0]).toEqual([START + 7 + MIN_HISTORY_WEEKS, 0.6]);
});

test("history says how much there is and how much is needed", () => {
  expect(history(watch(() => 0.8, START + 9).state, 0)).toEqual({
    ready: false,
    weeks: 9,
    observations: 10,
    weeksNeeded: 52,
    observationsNeeded: 8,
  });
  const everyTenWeeks = (week: number) => ((week - START) % 10 === 0 ? 0.8 : undefined);
  expect(history(watch(everyTenWeeks, START + 60).state, 0).ready).toBe(false);
  expect(history(watch(everyTenWeeks, START + 70).state, 0).ready).toBe(true);
});

test.each([
  { seasons: 1, tolerance: 0.01 },
  { seasons: 2, tolerance: 0.03 },
])("$seasons seasons a year are learnt to within $tolerance", ({ seasons, tolerance }) => {
  const truth = (week: number) => 0.25 + 0.55 * summer(seasons * week);
  const { expected, events } = watch(truth, START + 260);
  const errors = [...expected].slice(52).map(([week, value]) => Math.abs(value - truth(week)));
  expect(errors.length).toBeGreaterThan(150);
  expect(Math.max(...errors)).toBeLessThan(tolerance);
  expect(events).toEqual([]);
});

test("anomalies average zero under noise and thin missed cloud", () => {
  const seen = (week: number) => 0.5 + 0.2 * summer(week) + 0.1 * chance(1, week) - (chance(2, week) < 0.1 ? 0.15 : 0);
  const { expected } = watch(seen, START + 1000);
  expect(Math.abs(mean([...expected].map(([week, value]) => seen(week) - value)))).toBeLessThan(0.005);
});

test.each([
  { what: "a drought too mild to be an event", after: 0.74 },
  { what: "a clearing", after: 0.3 },
])("the expected value does not follow $what", ({ after }) => {
  const { expected } = watch(step(0.8, after), CHANGE + 40);
  expect(new Set(expected.values())).toEqual(new Set([0.8]));
});

test("a season that was never seen has no expected value", () => {
  const { expected } = watch((week) => (week < START + 95 && summer(week) < 0.5 ? undefined : 0.8), START + 110);
  expect(expected.has(START + 78)).toBe(true);
  expect(expected.has(START + 104)).toBe(false);
});

test("weeks out of order and checkpoints of another size are refused", () => {
  const state = createState(1, 1);
  advance(state, START, Int16Array.of(8000), "normal");
  expect(() => advance(state, START, Int16Array.of(8000), "normal")).toThrow("cannot follow");
  expect(() => restoreState(state.bytes, 64, 64)).toThrow("64 × 64");
});
