import { expect, test } from "vitest";
import { findGaps } from "../../../src/core/weekly/gaps.ts";

const every = (step: number, first: number, last: number) =>
  Array.from({ length: (last - first) / step + 1 }, (_, at) => first + step * at);

test.each([
  ["no imagery", [], []],
  ["six empty weeks", [...every(1, 0, 20), ...every(1, 27, 40)], []],
  ["seven empty weeks", [...every(1, 0, 20), ...every(1, 28, 40)], [{ first: 21, last: 27 }]],
  ["one image a year", every(52, 0, 520), []],
  ["one a season, with one missed", [...every(13, 0, 52), ...every(13, 78, 130)], []],
  ["one a season, with two missed", [...every(13, 0, 52), ...every(13, 91, 130)], [{ first: 53, last: 90 }]],
])("gaps in a history with %s", (_, weeks, gaps) => {
  expect(findGaps(weeks)).toEqual(gaps);
});
