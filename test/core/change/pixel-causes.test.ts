import { expect, test } from "vitest";
import { chance } from "../../../src/features/demo/simulation/noise.ts";
import {
  blend,
  CHANGE,
  CHARRED,
  CONIFERS,
  DYING,
  FELLED,
  FOREST,
  type Landscape,
  type Look,
  step,
  summer,
  watch,
} from "./pixel-runs.ts";

const SOIL: Look = { ndvi: 0.2, swir: -0.05, nir: 0.24 };
const CROP: Look = { ndvi: 0.85, swir: 0.65, nir: 0.45 };
const GRASS: Look = { ndvi: 0.7, swir: 0.45, nir: 0.33 };

/** The causes of the first pixel's confirmed losses. */
const causesOf = (landscape: Landscape, weeks: number, side = 1) =>
  watch(landscape, CHANGE + weeks, side)
    .events.filter(({ pixel, direction, confirmed }) => pixel === 0 && direction === "loss" && confirmed)
    .map(({ cause }) => cause);

test("the bands tell a clearing, a burn and damage apart, and NDVI alone does not", () => {
  expect(causesOf(step(FOREST, FELLED), 15)).toEqual(["clearing"]);
  expect(causesOf(step(FOREST, CHARRED), 15)).toEqual(["burn"]);
  expect(causesOf(step(CONIFERS, DYING), 15)).toEqual(["damage"]);
  expect(causesOf(step(FOREST.ndvi, CHARRED.ndvi), 15)).toEqual(["unknown"]);
});

test("a burn stays a burn when green comes back over the char", () => {
  const regreening = (week: number) =>
    week < CHANGE ? FOREST : blend(CHARRED, { ndvi: 0.7, swir: 0.45, nir: 0.3 }, Math.min(1, (week - CHANGE) / 20));
  expect(causesOf(regreening, 45)).toEqual(["burn"]);
});

test("a flood, which lowers NDVI far more than the index, has no named cause", () => {
  expect(causesOf(step(FOREST, { ndvi: 0.2, swir: 0.45, nir: 0.08 }), 40)).toEqual(["unknown"]);
});

test("a field that misses its crop is cropping, with or without the bands, and a felled deciduous wood is not", () => {
  const field = (week: number) => blend(SOIL, CROP, week < CHANGE ? summer(week) ** 3 : 0);
  expect(causesOf(field, 15)).toEqual(["cropping"]);
  expect(causesOf((week) => field(week).ndvi, 15)).toEqual(["cropping"]);
  const leafless: Look = { ndvi: 0.42, swir: 0.25, nir: 0.18 };
  const wood = (week: number) =>
    week < CHANGE ? blend(leafless, { ...FOREST, nir: 0.38 }, Math.min(1, 1.6 * summer(week))) : FELLED;
  expect(causesOf(wood, 15)).toEqual(["clearing"]);
});

test("a field stays a field through a year in which two crops keep it green", () => {
  const field = (week: number) =>
    week < CHANGE - 60 ? blend(SOIL, CROP, 0.6 * summer(week) ** 3) : step(CROP, SOIL)(week);
  const { events } = watch(field, CHANGE + 20);
  expect(events).toMatchObject([
    { direction: "gain", outcome: "new-normal", cause: "cropping" },
    { direction: "loss", confirmed: expect.any(Number), cause: "cropping" },
  ]);
});

test("a new normal brings its own near infrared, from which a later loss is measured", () => {
  const regrown: Look = { ndvi: 0.75, swir: 0.5, nir: 0.36 };
  const burnt: Look = { ndvi: 0.3, swir: -0.05, nir: 0.17 };
  const stand = (week: number) => (week < CHANGE + 70 ? step(CONIFERS, regrown)(week) : burnt);
  // Beside the conifers' near infrared, that of the char would have fallen too little for a burn.
  expect(causesOf(stand, 85)).toEqual(["clearing", "burn"]);
});

test("a meadow that is soon green again was mown", () => {
  const mown = (week: number) => (week >= CHANGE && week < CHANGE + 8 ? blend(GRASS, SOIL, 0.7) : GRASS);
  expect(causesOf(mown, 20)).toEqual(["cropping"]);
});

test("on NDVI alone, a loss that passes is cropping on restless grass, and unknown in forest", () => {
  const dipping = (usual: (week: number) => number) => (week: number) =>
    week >= CHANGE && week < CHANGE + 10 ? 0.25 : usual(week);
  const restless = (middle: number) => (week: number) => middle + 0.2 * (chance(1, Math.floor(week / 9)) - 0.5);
  expect(causesOf(dipping(restless(0.62)), 30).at(-1)).toBe("cropping");
  expect(causesOf(dipping(restless(0.84)), 30).at(-1)).toBe("unknown");
  expect(
    causesOf(
      dipping(() => 0.62),
      30,
    ),
  ).toEqual(["unknown"]);
});

test("a clearing that greens over is not taken for mowing because the forest's wet season is bright with cloud", () => {
  const veiled: Look = { ndvi: 0.7, swir: 0.5, nir: 0.33 };
  const rainforest = (week: number) =>
    week >= CHANGE && week < CHANGE + 8 ? blend(FELLED, SOIL, 0.3) : summer(week) > 0.5 ? veiled : FOREST;
  expect(causesOf(rainforest, 40)).toEqual(["clearing"]);
});

/** A tile of forest that is parched for ten weeks, and whose first pixel is `own`. */
const inDrought = (own: (week: number) => Look) => (week: number, pixel: number) =>
  pixel === 0 ? own(week) : week >= CHANGE && week < CHANGE + 10 ? { ndvi: 0.79, swir: 0.63, nir: 0.26 } : FOREST;

test("a pixel that suffers more than its tile in a drought is weather", () => {
  const thinSoil = (week: number) =>
    week >= CHANGE && week < CHANGE + 10 ? { ndvi: 0.68, swir: 0.48, nir: 0.24 } : FOREST;
  expect(causesOf(inDrought(thinSoil), 20, 16)).toEqual(["weather"]);
});

test("a clearing or a burn during a drought is named at once", () => {
  expect(causesOf(inDrought(step(FOREST, FELLED)), 6, 16)).toEqual(["clearing"]);
  expect(causesOf(inDrought(step(FOREST, CHARRED)), 6, 16)).toEqual(["burn"]);
});

test("a stand that does not recover with its tile stops being weather", () => {
  const killed = inDrought(step(CONIFERS, { ndvi: 0.66, swir: 0.48, nir: 0.16 }));
  expect(causesOf(killed, 9, 16)).toEqual(["weather"]);
  expect(causesOf(killed, 25, 16)).toEqual(["damage"]);
});
