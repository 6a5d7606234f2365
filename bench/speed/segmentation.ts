/**
 * Megapixels a second of one core, in CPU time, on one block of four bands.
 *
 *     npm run bench:segmentation [-- FILE...]
 *
 * The files are an image's bands, as for `leafwatch segment`. Without them, the image is simulated.
 */
import { median } from "simple-statistics";
import { BLOCK_SIZE } from "../src/core/objects/blocks.ts";
import { growRegions } from "../src/core/objects/grow.ts";
import type { Image } from "../src/core/objects/image.ts";
import { rangeOf, stretchOf } from "../src/core/objects/stretch.ts";
import { openBandStack } from "../src/imagery/band-stack.ts";
import { segmentBlock } from "../src/pipeline/tasks/segment-block.ts";
import { chance, fractalNoise } from "../src/simulation/noise.ts";
import { simulatedGrid } from "../src/simulation/region.ts";
import { formatTable } from "../src/table/write.ts";

const TARGET = 1;
const WARM_UPS = 3;
const RUNS = 7;

/** Patches with sharp edges, under a texture and a sensor's noise. */
function simulatedImage(): Image {
  const bandOf = (band: number): Float32Array =>
    new Float32Array(BLOCK_SIZE ** 2).map((_, pixel) => {
      const x = pixel % BLOCK_SIZE;
      const y = Math.floor(pixel / BLOCK_SIZE);
      const patch = Math.floor(4 * fractalNoise(1, x / 90, y / 90, 2));
      return 100 * chance(band, patch) + 15 * fractalNoise(2, x / 6, y / 6, 2) + 8 * chance(band + 9, x, y);
    });
  return { width: BLOCK_SIZE, height: BLOCK_SIZE, bands: [0, 1, 2, 3].map(bandOf) };
}

async function firstBlock(paths: string[]): Promise<Image> {
  const stack = await openBandStack(paths);
  const { width, height } = stack.whole;
  const window = { ...stack.whole, width: Math.min(width, BLOCK_SIZE), height: Math.min(height, BLOCK_SIZE) };
  return (await stack.read(window).finally(stack.close))(window);
}

function rateOf(image: Image, work: () => unknown): number {
  const rates = Array.from({ length: WARM_UPS + RUNS }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return (image.width * image.height) / (user + system);
  });
  return Number(median(rates.slice(WARM_UPS)).toFixed(2));
}

const paths = process.argv.slice(2);
const image = await (paths.length > 0 ? firstBlock(paths) : simulatedImage());
const { width, height, bands } = image;
const ranges = bands.map((band) => rangeOf({ values: band.filter(Number.isFinite), dimensions: 1 }, 0));
const criterion = {
  scale: 30,
  shape: 0.5,
  compactness: 0.5,
  weights: ranges.map((range) => stretchOf(range) / bands.length),
};
const window = { column: 0, row: 0, width, height };
const input = {
  block: { core: window, window },
  image,
  names: bands.map((_, band) => ["red", "green", "blue", "nir"][band] ?? `band${band + 1}`),
  grid: simulatedGrid(width, height),
  method: { criterion },
};
const growing = rateOf(image, () => growRegions(image, criterion));
const rows = [
  { work: "region growing", megapixels_a_second: growing, target: TARGET },
  { work: "with features and outlines in degrees", megapixels_a_second: rateOf(image, () => segmentBlock(input)) },
];
console.log(`${width} x ${height} pixels, ${bands.length} bands, ${growRegions(image, criterion).count} objects`);
console.log(formatTable(Object.keys(rows[0]), rows));
process.exitCode = growing >= TARGET ? 0 : 1;
