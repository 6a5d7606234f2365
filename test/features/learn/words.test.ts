import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { colourFigures } from "../../../src/core/learn/chip.ts";
import { numberClasses } from "../../../src/core/learn/examples.ts";
import { fitLogistic, predictLogistic } from "../../../src/core/learn/logistic.ts";
import { parseModel } from "../../../src/core/learn/model.ts";
import { stratifiedFolds } from "../../../src/core/learn/scores.ts";
import { fitVocabulary, imageFeatures, reduceDescriptors } from "../../../src/core/learn/words.ts";
import { withSpool } from "../../../src/features/learn/operations/words/spool.ts";
import { trainWords } from "../../../src/features/learn/operations/words/train.ts";
import { countWords, fitWordWeights, learnWords } from "../../../src/features/learn/tasks/words.ts";
import { readChip } from "../../../src/io/imagery/chip-file.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { pngOf, SIDE, texture, writeTextures } from "../../support/textures.ts";

/** Descriptors, each with one value in all its bytes. */
const flat = (...levels: number[]) => Uint8Array.from(levels.flatMap((level) => new Array(32).fill(level)));

test("logistic regression finds the shares of two groups, whatever the units", () => {
  // One column parts two groups of 5,000, in which 20% and 90% are of class 1. The other column is constant.
  const truth = Uint8Array.from({ length: 10_000 }, (_, row) => Number(row % 10 < (row < 5000 ? 2 : 9)));
  const values = Float32Array.from([...truth.keys()].flatMap((row) => [row < 5000 ? 7000 : 9000, 3]));
  const weights = fitLogistic({ values, dimensions: 2 }, truth, 2, 1);
  const { probabilities } = predictLogistic(weights, { values: Float32Array.of(7000, 3, 9000, 3), dimensions: 2 });
  expect([...probabilities]).toEqual([0.8, 0.2, 0.1, 0.9].map((share) => expect.closeTo(share, 2)));
});

test("descriptors on one line reduce to one component, and are counted as words", () => {
  const vocabulary = fitVocabulary(flat(10, 10, 30, 30), 8, 1);
  const [first, ...rest] = reduceDescriptors(vocabulary, flat(30)).values;
  expect(Math.abs(first)).toBeCloseTo(10 * Math.sqrt(32), 4);
  expect(rest).toEqual(new Array(19).fill(expect.closeTo(0, 4)));
  const images = [flat(11, 29, 31, 33), flat()].map((descriptors) => ({ descriptors, colours: new Float32Array(10) }));
  const { values } = imageFeatures({ vocabulary, colour: false }, images);
  expect(values.slice(0, 2).sort()).toEqual(Float32Array.of(Math.sqrt(1 / 4), Math.sqrt(3 / 4)));
  expect([...values.slice(2)]).toEqual([0, 0]);
});

test("a large image is judged by its middle, and colours leave out nodata", async () => {
  const href = join(scratchFolder(), "wide.tif");
  const row = Int16Array.from({ length: 1224 }, (_, column) => (column < 100 ? 9000 : [-1, 300, -1, 500][column % 4]));
  await writeGeoTiff(href, { width: 1224, height: 1, type: "int16", noData: -1 }, wholeBands(1224, row));
  const chip = await readChip({ href });
  expect(chip).toMatchObject({ width: 1024, bytes: false });
  expect([...colourFigures(chip)]).toEqual([400, 100, 400, 100, 400, 100, 0, 0, 0, 0]);
});

test("no fold fits anything to the images that it is tested on", async () => {
  const images = Array.from({ length: 6 }, (_, image) => ({ href: `${image}`, label: `${image % 2}` }));
  const classes = numberClasses(images.map(({ label }) => label));
  const seen = { learnWords: [], fitWordWeights: [] };
  // Each image's number is in its descriptors, and in its colours, which end each row of features.
  const run = async ({ name }, input) => {
    const { sample, points } = input;
    const numbers = sample ?? points?.values.filter((_, at) => (at + 1) % points.dimensions === 0);
    seen[name]?.push([...new Set(numbers)].join());
    return { countWords, learnWords, fitWordWeights }[name](input);
  };
  await withSpool(async (spool) => {
    for (const image of images.keys()) {
      await spool.add({ colours: new Float32Array(10).fill(image), descriptors: flat(image, image) });
    }
    const settings = { words: 2, colour: true, folds: 2, seed: 1 };
    await trainWords({ ...classes, images, spool }, settings, { pool: { run, capacity: 1 }, progress() {} });
  });
  const allowed = [
    ...stratifiedFolds(classes.truth, 2, 1).map(({ training }) => training.join()),
    "0,1,2,3,4,5",
  ].sort();
  expect([seen.learnWords.sort(), seen.fitWordWeights.sort()]).toEqual([allowed, allowed]);
});

test("textures of one colour are told apart, in a folder and in the chips of a GeoTIFF", async () => {
  const leafwatch = commandWith({});
  const [folder, outputs] = [scratchFolder(), scratchFolder()];
  const model = join(outputs, "words.json");
  writeTextures(folder, 6);
  writeFileSync(join(folder, "planted", "broken.jpg"), "<html>");
  const settings = ["--method", "words", "--words", "16", "--folds", "2", "--no-colour", "--format", "json"];
  const trained = await leafwatch.attempt("train", folder, ...settings, "--out", model);
  expect(trained).toMatchObject({ status: 0, stderr: expect.stringMatching(/Skipped: .*broken.jpg/) });
  expect(JSON.parse(trained.stdout).scores).toMatchObject({ examples: 12, accuracy: 1 });
  const saved = JSON.parse(readFileSync(model, "utf8"));
  expect(() => parseModel({ ...saved, colour: true }, model)).toThrow("weights do not match");

  writeFileSync(join(outputs, "a.png"), pngOf(texture("planted", 1)));
  writeFileSync(join(outputs, "blank.png"), pngOf(new Uint8Array(SIDE * SIDE)));
  writeFileSync(join(outputs, "dot.png"), pngOf(Uint8Array.of(9)));
  expect(await leafwatch.csv("classify", outputs, "--model", model)).toEqual([
    { path: join(outputs, "a.png"), predicted: "planted" },
    { path: join(outputs, "blank.png"), predicted: expect.stringMatching(/planted|wild/) },
    { path: join(outputs, "dot.png"), predicted: expect.stringMatching(/planted|wild/) },
  ]);

  // From the top: a planted chip, one of nodata, a wild one, and a quarter of another.
  const parts = [texture("planted", 2), new Uint8Array(SIDE * SIDE), texture("wild", 3), texture("wild", 4)];
  const crs = { proj: "+proj=longlat +datum=WGS84 +no_defs", epsg: 4326 };
  const grid = { crs, left: 10, top: 50, pixelWidth: 1 / 256, pixelHeight: 1 / 256, width: SIDE, height: 3.25 * SIDE };
  const mosaic = join(outputs, "mosaic.tif");
  await writeGeoTiff(
    mosaic,
    { grid, type: "uint8", noData: 0 },
    wholeBands(SIDE, new Uint8Array(Buffer.concat(parts))),
  );
  const { features } = JSON.parse(await leafwatch.run("classify", mosaic, "--model", model));
  expect(features.map(({ properties }) => `${properties.row} ${properties.predicted}`)).toEqual([
    "0 planted",
    "2 wild",
    "3 wild",
  ]);
  expect(new Set(features[2].geometry.coordinates[0].flat())).toEqual(new Set([10, 10.25, 49.25, 49.1875]));
});
