import fc from "fast-check";
import { expect, test } from "vitest";
import { countEarlierCover, mainCover, ownersOf } from "../../../src/core/objects/earlier-cover.ts";

/** A year whose objects each have ten pixels, one after another. */
function year(day: number, classes: (string | null)[], lastDay = day) {
  return {
    objects: classes.map((name) => ({ class: name, day, lastDay })),
    owners: ownersOf(classes.map((_, at) => Uint32Array.of(10 * at, 10))),
  };
}

const cells = (from: number, to: number, started: number) =>
  Array.from({ length: to - from }, (_, at) => ({ pixel: from + at, started }));

test("pixels take the class of the latest view before the change, and none where there is no object", () => {
  const years = [year(0, ["crop", "crop"]), year(365, ["forest", null]), year(730, ["bare", "bare"])];
  expect(countEarlierCover(cells(4, 23, 700), years)).toEqual([
    ["forest", 6],
    ["crop", 10],
    [null, 3],
  ]);
});

test("a view of the day of the change, or with a gap filled from after it, does not count", () => {
  expect(countEarlierCover(cells(0, 2, 365), [year(365, ["bare"])])).toEqual([[null, 2]]);
  expect(countEarlierCover(cells(0, 2, 400), [year(0, ["forest"]), year(365, ["bare"], 410)])).toEqual([["forest", 2]]);
});

test("the best view of a year whose season has not come does not replace last year's", () => {
  expect(countEarlierCover(cells(0, 2, 260), [year(0, ["forest"]), year(220, ["bare"])])).toEqual([["forest", 2]]);
});

test("the main class needs half of the pixels to be known, and does not depend on the order of pieces", () => {
  expect(mainCover([])).toBeNull();
  expect(
    mainCover([
      ["forest", 4],
      [null, 5],
    ]),
  ).toBeNull();
  const counts: [string | null, number][] = [
    ["forest", 2],
    ["pasture", 3],
    [null, 7],
    ["forest", 1],
    ["crop", 1],
  ];
  const orders = fc.shuffledSubarray(counts, { minLength: counts.length });
  fc.assert(
    fc.property(orders, (order) => mainCover(order) === "forest"),
    { seed: 1 },
  );
});
