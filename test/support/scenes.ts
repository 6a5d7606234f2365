import type { Grid } from "../../src/core/geo/grid.ts";
import { simulatedGrid } from "../../src/features/demo/simulation/region.ts";
import { writeLandsatFiles } from "../../src/features/demo/simulation/scene.ts";
import { QA } from "../../src/features/demo/simulation/sensor.ts";

export { QA };

/** One digital number for every pixel, or all of them row by row, or a function that gives each. */
type Numbers = number | ArrayLike<number> | ((column: number, row: number) => number);

/** 8 x 8 pixels of 30 m in UTM zone 31, within `FLAT_BOX`. */
export const FLAT_GRID = simulatedGrid(8, 8);

/** West, south, east and north of a box that holds all of `FLAT_GRID`, and some ground beyond. */
export const FLAT_BOX = [3.528, 47.264, 3.533, 47.268];

/**
 * Writes a Landsat 8 or 9 scene, such as `LC08_L2SP_199027_20200601_20200608_02_T1`, and gives the paths of its red,
 * near-infrared and QA files. Reflectance is 0.0000275 x the number - 0.2, so red 9091 and NIR 21818 give NDVI 0.7778.
 */
export function writeFlatScene(
  folder: string,
  scene: { name: string; grid?: Grid; red: Numbers; nir: Numbers; qa?: Numbers },
) {
  const { name, grid = FLAT_GRID, red, nir, qa = QA.clear } = scene;
  const band = (numbers: Numbers) =>
    Uint16Array.from({ length: grid.width * grid.height }, (_, at) => {
      if (typeof numbers === "function") {
        return numbers(at % grid.width, Math.floor(at / grid.width));
      }
      return typeof numbers === "number" ? numbers : numbers[at];
    });
  return writeLandsatFiles(folder, name, grid, { red: band(red), nir: band(nir), qa: band(qa) });
}
