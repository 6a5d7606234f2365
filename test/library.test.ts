import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as library from "../src/index.ts";
import { packagePath } from "../src/io/package-root.ts";

test("the manual's examples import the package by name, and print what it says", () => {
  const doc = readFileSync(packagePath("docs", "library.md"), "utf8");
  const examples = [...doc.matchAll(/```js\n(.*?)```\n\n```text\n(.*?)```/gs)];
  expect(examples).toHaveLength(3);
  for (const [, input, printed] of examples) {
    const options = { input, cwd: packagePath(), encoding: "utf8" } as const;
    expect(execFileSync(process.execPath, ["--input-type=module"], options)).toBe(printed);
  }
});

test("it exports these names and no others", () => {
  const names = "InputError RasterDetector detectSeries findSeasons findTrend formatWeek parseWeek weekOf weekStart";
  expect(Object.keys(library).sort()).toEqual(names.split(" "));
});

test("the raster detector learns what to expect, and refuses NDVI that is not scaled", () => {
  const detector = new library.RasterDetector({ width: 1, height: 1 });
  const weeks = Array.from({ length: 150 }, (_, step) => detector.addWeek(2600 + step, [0.7]).expected[0]);
  expect(weeks[0]).toBeNaN();
  expect(weeks[149]).toBeCloseTo(0.7, 2);
  expect(() => detector.addWeek(2800, [7000])).toThrow(library.InputError);
});

test("the raster detector takes the bands, goes by NDVI where one is missing, and refuses those that do not fit", () => {
  const detector = new library.RasterDetector({ width: 2, height: 1 });
  for (let week = 2600; week < 2760; week++) {
    const [ndvi, nir, swir] = week < 2750 ? [0.8, 0.27, 0.05] : [0.35, 0.11, 0.14];
    detector.addWeek(week, [ndvi, ndvi], { nir: [nir, nir], swir2: [swir, Number.NaN] });
  }
  expect(detector.openEvents()).toMatchObject([
    { started: 2750, cause: "burn" },
    { started: 2750, cause: "unknown" },
  ]);
  expect(() => detector.addWeek(2800, [0.8, 0.8], { nir: [0.3, 0.3], swir2: [0.05] })).toThrow(/swir2 has 1 pixels/);
  expect(() => detector.addWeek(2800, [0.8, 0.8], { nir: [2700, 2700], swir2: [500, 500] })).toThrow(/Scale it/);
});
