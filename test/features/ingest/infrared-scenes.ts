import { join } from "node:path";
import type { Grid } from "../../../src/core/geo/grid.ts";
import { wholeBands, writeGeoTiff } from "../../../src/io/imagery/write/geotiff.ts";
import { FLAT_GRID, writeFlatScene } from "../../support/scenes.ts";
import { landsatName } from "../../support/stac.ts";
import { GREEN } from "./remote.ts";

// Reflectance is 0.0000275 x - 0.2, and the near infrared 0.4. So NBR is 0.3 / 0.5, or burnt -0.2 / 1; NDMI 0.1333 / 0.6667.
export const SWIR = { SR_B7: 10909, SR_B6: 16970 };
export const BURNT = 29091;
export const NDVI = 0.7778;

export async function writeSwir(
  folder: string,
  day: string,
  layer: keyof typeof SWIR,
  value = SWIR[layer],
  grid = FLAT_GRID,
) {
  const path = join(folder, `${landsatName(day)}_${layer}.TIF`);
  const values = new Uint16Array(grid.width * grid.height).fill(value);
  await writeGeoTiff(path, { grid, type: "uint16", noData: 0 }, wholeBands(grid.width, values));
  return path;
}

export async function writeScene(folder: string, day: string, layer?: keyof typeof SWIR, grid: Grid = FLAT_GRID) {
  const [red, nir, qa] = await writeFlatScene(folder, { name: landsatName(day), grid, ...GREEN });
  return { red, nir, qa, swir: layer ? await writeSwir(folder, day, layer, SWIR[layer], grid) : "" };
}
