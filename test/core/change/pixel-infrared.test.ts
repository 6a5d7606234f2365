import { expect, test } from "vitest";
import { blend, CHANGE, CONIFERS, DYING, FELLED, FOREST, type Look, START, step, watch } from "./pixel-runs.ts";

const ndviOf = (landscape: (week: number) => Look) => (week: number) => landscape(week).ndvi;
const confirmed = { direction: "loss", confirmed: expect.any(Number) };

test("damage that NDVI hardly shows is found in the short-wave index", () => {
  const defoliated = step(FOREST, { ndvi: 0.82, swir: 0.55, nir: 0.24 });
  expect(watch(ndviOf(defoliated), CHANGE + 20).events).toEqual([]);
  expect(watch(defoliated, CHANGE + 20).events).toMatchObject([
    { ...confirmed, started: CHANGE, nbrDrop: expect.closeTo(0.15, 1) },
  ]);
});

test("a clearing that greens over within months has not recovered", () => {
  const grassed = (week: number) =>
    week < CHANGE + 8 ? step(FOREST, FELLED)(week) : { ndvi: 0.84, swir: 0.5, nir: 0.35 };
  expect(watch(ndviOf(grassed), CHANGE + 60).events).toMatchObject([{ outcome: "recovered" }]);
  expect(watch(grassed, CHANGE + 60).events).toMatchObject([{ outcome: "new-normal", cause: "clearing" }]);
});

test("a dieback that takes two years is confirmed in its first, and not learnt as normal", () => {
  const dying = (week: number) => blend(CONIFERS, DYING, Math.min(1, Math.max(0, week - CHANGE) / 104));
  const [first] = watch(dying, CHANGE + 104).events;
  expect(first).toMatchObject({ ...confirmed, cause: "damage" });
  expect(first.confirmed).toBeLessThan(CHANGE + 52);
});

test("six weeks of smoke make a loss in NDVI alone, and none with the bands", () => {
  const smoky = (week: number) => (week >= CHANGE && week < CHANGE + 6 ? { ndvi: 0.7, swir: 0.69, nir: 0.27 } : FOREST);
  expect(watch(ndviOf(smoky), CHANGE + 20).events).toMatchObject([confirmed]);
  expect(watch(smoky, CHANGE + 20).events).toEqual([]);
});

test("melting snow, which lowers the index as NDVI rises, is no loss", () => {
  const thaw = step({ ndvi: 0.4, swir: 0.8, nir: 0.3 }, { ndvi: 0.52, swir: 0.5, nir: 0.25 });
  expect(watch(thaw, CHANGE + 10).events.filter(({ direction }) => direction === "loss")).toEqual([]);
});

test("bands that begin midway make no event, and name the cause once their seasons are known", () => {
  const from = (first: number, landscape: (week: number) => Look) => (week: number) =>
    week < first ? landscape(week).ndvi : landscape(week);
  const felled = step(FOREST, FELLED);
  expect(
    watch(
      from(START + 70, () => FOREST),
      CHANGE + 60,
    ).events,
  ).toEqual([]);
  expect(watch(from(START + 70, felled), CHANGE + 10).events).toMatchObject([
    { ...confirmed, started: CHANGE, cause: "clearing" },
  ]);
  for (const first of [CHANGE - 3, CHANGE + 1]) {
    expect(watch(from(first, felled), CHANGE + 30).events).toMatchObject([
      { started: CHANGE, confirmed: CHANGE + 2, cause: "unknown" },
    ]);
  }
});

test("when the bands stop, NDVI carries on alone", () => {
  const felled = step(FOREST, FELLED);
  const stopping = (week: number) => (week < CHANGE - 20 ? felled(week) : felled(week).ndvi);
  expect(watch(stopping, CHANGE + 5).events).toMatchObject([
    { started: CHANGE, confirmed: CHANGE + 2, cause: "unknown" },
  ]);
});

test("NDMI in place of NBR, for some weeks or for good, is not taken for a drop", () => {
  const moist: Look = { ...FOREST, swir: 0.35, index: "ndmi" };
  expect(watch((week) => (week % 5 < 2 && week > START + 60 ? moist : FOREST), CHANGE + 20).events).toEqual([]);
  const switched = (week: number) =>
    week < START + 60 ? FOREST : step(moist, { ...FELLED, swir: 0, index: "ndmi" })(week);
  expect(watch(switched, CHANGE + 10).events).toMatchObject([{ ...confirmed, started: CHANGE, cause: "clearing" }]);
});

test("the bands change no expected NDVI while nothing happens", () => {
  const seasonal = (week: number) => blend(FOREST, FELLED, 0.3 * Math.sin(week / 8.3) ** 2);
  expect(watch(seasonal, CHANGE).expected).toEqual(watch(ndviOf(seasonal), CHANGE).expected);
});
