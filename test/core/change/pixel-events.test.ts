import { expect, test } from "vitest";
import { earliestOnset } from "../../../src/core/change/pixel/detector.ts";
import { weekOf } from "../../../src/core/week.ts";
import { chance } from "../../../src/features/demo/simulation/noise.ts";
import { CHANGE, START, step, summer, watch } from "./pixel-runs.ts";

const clearing = step(0.8, 0.3);

test("a large drop is hidden at first, provisional at its second observation and confirmed at its third", () => {
  expect(watch(clearing, CHANGE).events).toEqual([]);
  expect(watch(clearing, CHANGE + 1).events).toMatchObject([{ started: CHANGE, confirmed: undefined }]);
  expect(watch(clearing, CHANGE + 2).events).toEqual([
    {
      pixel: 0,
      direction: "loss",
      started: CHANGE,
      confirmed: CHANGE + 2,
      lastSeen: CHANGE + 2,
      observations: 3,
      before: 0.8,
      after: 0.3,
      steadiness: 1,
      cause: "unknown",
    },
  ]);
});

test("a lasting rise is a gain, confirmed at its fourth observation", () => {
  expect(watch(step(0.3, 0.7), CHANGE + 10).events).toMatchObject([
    { direction: "gain", started: CHANGE, confirmed: CHANGE + 3, before: 0.3, after: 0.7 },
  ]);
});

test("two missed clouds in a row leave no event", () => {
  expect(watch((week) => (week === CHANGE || week === CHANGE + 1 ? 0.3 : 0.8), CHANGE + 4).events).toEqual([]);
});

test("a loss recovers at its third normal observation", () => {
  const { events } = watch((week) => (week < CHANGE + 10 ? clearing(week) : 0.8), CHANGE + 120);
  expect(events).toMatchObject([{ lastSeen: CHANGE + 9, ended: CHANGE + 12, outcome: "recovered" }]);
});

test("a loss becomes the new normal after a year, and a second one is found straight after", () => {
  const second = CHANGE + 60;
  const { events } = watch((week) => (week < second ? step(0.85, 0.55)(week) : 0.15), second + 5);
  expect(events).toMatchObject([
    { started: CHANGE, outcome: "new-normal" },
    { started: second, confirmed: expect.any(Number), before: 0.55, after: 0.15 },
  ]);
  expect(events[0].ended).toBeGreaterThanOrEqual(CHANGE + 48);
  expect(events[0].ended).toBeLessThanOrEqual(CHANGE + 53);
});

test("regrowth after a clearing is no gain", () => {
  const regrowing = (week: number) => Math.min(0.8, clearing(week) + Math.max(0, week - CHANGE - 52) * 0.005);
  expect(watch(regrowing, CHANGE + 400).events).toMatchObject([{ direction: "loss" }]);
});

test("felled deciduous forest does not recover by looking bare in winter", () => {
  const { events } = watch((week) => (week < CHANGE ? 0.3 + 0.55 * summer(week) : 0.3), CHANGE + 120);
  expect(events).toMatchObject([{ started: CHANGE, outcome: "new-normal" }]);
  expect(events[0].steadiness).toBeGreaterThan(0.9);
});

test("a field whose crops change is not steady", () => {
  const crop = (week: number) => 0.45 + 0.4 * chance(1, Math.floor(week / 10));
  const { events } = watch((week) => (week < CHANGE ? crop(week) : 0.05), CHANGE + 10);
  expect(events.at(-1)?.lastSeen).toBe(CHANGE + 10);
  expect(events.at(-1)?.steadiness).toBeLessThan(0.2);
});

test("a drop of 0.09 is a loss in quiet forest and in dryland, and not where the years differ by as much", () => {
  expect(watch(step(0.9, 0.81), CHANGE + 10).events).toMatchObject([{ direction: "loss" }]);
  expect(watch(step(0.25, 0.16), CHANGE + 10).events).toMatchObject([{ direction: "loss" }]);
  const restless = (week: number) => 0.75 + 0.3 * (chance(1, Math.floor(week / 9)) - 0.5);
  const usual = watch(restless, CHANGE + 10).expected;
  const { events } = watch((week) => (week < CHANGE ? restless(week) : Number(usual.get(week)) - 0.09), CHANGE + 10);
  expect(events.filter(({ lastSeen }) => lastSeen >= CHANGE)).toEqual([]);
});

test("sensitivity sets the smallest change that is reported", () => {
  const found = (after: number) =>
    (["low", "normal", "high"] as const).map((level) => watch(step(0.8, after), CHANGE + 20, 1, level).events.length);
  expect([found(0.77), found(0.745), found(0.72), found(0.68)]).toEqual([
    [0, 0, 0],
    [0, 0, 1],
    [0, 1, 1],
    [1, 1, 1],
  ]);
});

test("a clearing that deepens in steps is confirmed at its third observation, and is not reported again a year on", () => {
  const steps = [0.67, 0.6, 0.35];
  const stepped = (week: number) =>
    (week - CHANGE) % 4 ? undefined : week < CHANGE ? 0.85 : (steps[(week - CHANGE) / 4] ?? 0.35);
  const { events } = watch(stepped, CHANGE + 120);
  expect(events).toMatchObject([{ started: CHANGE, outcome: "new-normal" }]);
  expect(events[0].confirmed).toBeLessThanOrEqual(CHANGE + 8);
});

test("two deep observations confirm a loss if they are a month apart, and not a week", () => {
  const confirmedWith = (gap: number) =>
    watch((week) => ((week - CHANGE) % gap ? undefined : clearing(week)), CHANGE + gap).events[0]?.confirmed;
  expect([confirmedWith(1), confirmedWith(4)]).toEqual([undefined, CHANGE + 4]);
});

test("a hazy week just before a clearing does not set its date", () => {
  const hazy = (week: number) => (week === CHANGE - 1 ? 0.725 : clearing(week));
  expect(watch(hazy, CHANGE - 1).state.events.hits[0]).toBe(1);
  expect(watch(hazy, CHANGE + 5).events).toMatchObject([{ started: CHANGE, after: 0.3 }]);
});

test("one snow-free season is enough history for the next", () => {
  const fire = weekOf("2016-07-13");
  const taiga = (week: number) => (summer(week) < 0.6 || week % 2 !== fire % 2 ? undefined : week < fire ? 0.8 : 0.35);
  expect(watch(taiga, fire + 4).events).toMatchObject([{ started: fire, confirmed: fire + 4 }]);
});

test("provisional evidence expires when its pixel is not seen again", () => {
  const hidden = (week: number, pixel: number) => (pixel > 0 ? 0.8 : week < CHANGE + 2 ? clearing(week) : undefined);
  const waiting = watch(hidden, CHANGE + 20, 2);
  const expired = watch(hidden, CHANGE + 46, 2);
  expect(waiting.events).toHaveLength(1);
  expect(earliestOnset(waiting.state, CHANGE + 21)).toBe(CHANGE);
  expect(expired.events).toEqual([]);
  expect(earliestOnset(expired.state, CHANGE + 47)).toBe(CHANGE + 47);
});

test("a drop of 0.15 is a loss in one corner of a tile, and weather if the whole tile shows it", () => {
  const mild = step(0.8, 0.65);
  const corner = watch((week, pixel) => (pixel < 3 ? mild(week) : 0.8), CHANGE + 8, 16);
  expect(corner.events.map(({ pixel }) => pixel)).toEqual([0, 1, 2]);
  expect(watch(mild, CHANGE + 8, 16).events).toEqual([]);
});

test("a drop too small for a pixel alone is a loss where its neighbours have just been lost", () => {
  const [surrounded, alone] = [2 * 16 + 2, 12 * 16 + 12];
  const isInPatch = (pixel: number) => pixel % 16 < 5 && pixel < 5 * 16;
  const ground = (week: number, pixel: number) =>
    pixel === surrounded || pixel === alone ? step(0.8, 0.745)(week) : isInPatch(pixel) ? clearing(week) : 0.8;
  const lost = watch(ground, CHANGE + 12, 16).events.map(({ pixel }) => pixel);
  expect(lost).toHaveLength(25);
  expect(lost).toContain(surrounded);
});

test("a burn that fills the tile is still confirmed at its third observation", () => {
  const { events } = watch(clearing, CHANGE + 2, 16);
  expect(events.filter(({ confirmed }) => confirmed === CHANGE + 2)).toHaveLength(256);
});

test("clouds in the first year make no gain in the second", () => {
  const cloudy = (week: number) => (week < START + 52 && week % 4 === 0 ? 0.2 : 0.8);
  expect(watch(cloudy, START + 150).events).toEqual([]);
});
