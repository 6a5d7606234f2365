/** Megapixels a second of one core, in CPU time, on one block of four bands. */
import { median } from "simple-statistics";
import { BLOCK_SIZE } from "../../src/core/objects/blocks.ts";
import { growRegions } from "../../src/core/objects/grow.ts";
import type { Image } from "../../src/core/objects/image.ts";
import { rangeOf, stretchOf } from "../../src/core/objects/stretch.ts";
import { chance, fractalNoise } from "../../src/features/demo/simulation/noise.ts";
import { simulatedGrid } from "../../src/features/demo/simulation/region.ts";
import { segmentBlock } from "../../src/features/objects/tasks/segment-block.ts";
import { openBandStack } from "../../src/io/imagery/band-stack.ts";
import { cpuSecondsOf, type Line, needShared, unlessSkipped } from "./line.ts";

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
  const seconds = Array.from({ length: WARM_UPS + RUNS }, () => cpuSecondsOf(work));
  return (image.width * image.height) / 1e6 / median(seconds.slice(WARM_UPS));
}

function measure(name: string, image: Image): Line[] {
  const { width, height, bands } = image;
  const ranges = bands.map((band) => rangeOf({ values: band.filter(Number.isFinite), dimensions: 1 }, 0));
  const weights = ranges.map((range) => stretchOf(range) / bands.length);
  const criterion = { scale: 30, shape: 0.5, compactness: 0.5, weights };
  const window = { column: 0, row: 0, width, height };
  const input = {
    block: { core: window, window },
    image,
    names: ["red", "green", "blue", "nir"],
    grid: simulatedGrid(width, height),
    method: { criterion },
  };
  const lineOf = (work: string, rate: number): Line => ({
    work,
    figure: `${rate.toFixed(2)} megapixels a second`,
    target: `at least ${TARGET}`,
    holds: rate >= TARGET,
  });
  return [
    lineOf(
      `Region growing on one core, ${name}`,
      rateOf(image, () => growRegions(image, criterion)),
    ),
    lineOf(
      "  with features and outlines in degrees",
      rateOf(image, () => segmentBlock(input)),
    ),
  ];
}

async function onAerialImage(): Promise<Line[]> {
  const paths = [1, 2, 3, 4].map((band) => needShared(`data/naip-virginia/NAIP-VA-b${band}.tiff`));
  return measure("NAIP at 1 m", await firstBlock(paths));
}

export async function segmentation(): Promise<Line[]> {
  return [...measure("simulated", simulatedImage()), ...(await unlessSkipped("NAIP", onAerialImage))];
}
