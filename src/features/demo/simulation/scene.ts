import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Grid } from "../../../core/geo/grid.ts";
import { type Day, dayNumber } from "../../../core/week.ts";
import { wholeBands, writeGeoTiff } from "../../../io/imagery/write/geotiff.ts";
import { landscapeOf } from "./landscape.ts";
import { REVISIT_DAYS, type Simulation } from "./plan.ts";
import { GAIN, OFFSET, QA, type Scene, sceneOn } from "./sensor.ts";
import { timelineOf } from "./timeline.ts";

export interface Truth {
  /** Of the digital numbers in the files, row by row, whether the pixel is clear or not. */
  ndvi: Float64Array;
  /** The normalised burn ratio, of near infrared and short-wave infrared at 2.2 µm. */
  nbr: Float64Array;
  /** Near-infrared reflectance. */
  nir: Float64Array;
  /** 1 where the pixel counts: QA reports clear land, and red and near infrared are in (0, 1]. */
  clear: Uint8Array;
}

/** In the order of writing. QA comes last, so a poll never finds a scene that looks whole and is not. */
const FILE_ENDINGS = {
  blue: "SR_B2",
  green: "SR_B3",
  red: "SR_B4",
  nir: "SR_B5",
  swir1: "SR_B6",
  swir2: "SR_B7",
  qa: "QA_PIXEL",
} as const;

const FIRST_LANDSAT_9_DAY = "2021-10-31";

/** Such as `LC09_L2SP_199027_20240612_20240612_02_T1`. Before Landsat 9, the next path's scenes take its turns. */
export function sceneName(day: Day): string {
  const standIn = day < FIRST_LANDSAT_9_DAY ? "LC08_L2SP_198027" : "LC09_L2SP_199027";
  const pass = Math.floor(dayNumber(day) / REVISIT_DAYS) % 2 === 0 ? "LC08_L2SP_199027" : standIn;
  const date = day.replaceAll("-", "");
  return `${pass}_${date}_${date}_02_T1`;
}

/** The digital numbers that `writeScene` writes. */
export function sceneAt(simulation: Simulation, day: Day): Scene {
  return sceneOn(landscapeOf(simulation), timelineOf(simulation.lastDay), dayNumber(day));
}

/** Writes the given bands as Collection 2 Level-2 files, making the folder if need be, and gives their paths. */
export async function writeLandsatFiles(
  folder: string,
  name: string,
  grid: Grid,
  scene: Partial<Scene>,
): Promise<string[]> {
  await mkdir(folder, { recursive: true });
  const paths: string[] = [];
  for (const [band, ending] of Object.entries(FILE_ENDINGS)) {
    const numbers = scene[band as keyof Scene];
    if (numbers) {
      const path = join(folder, `${name}_${ending}.TIF`);
      const metadata = { SOURCE: "Simulated by Leafwatch. This is not satellite imagery." };
      const noData = band === "qa" ? 1 : 0;
      const layout = {
        grid,
        type: "uint16",
        noData,
        pixelIsPoint: true,
        metadata,
        level: 1,
        noisy: band !== "qa",
      } as const;
      await writeGeoTiff(path, layout, wholeBands(grid.width, numbers));
      paths.push(path);
    }
  }
  return paths;
}

/** Writes a day's six bands, from blue to short-wave infrared, and then its QA, and gives their paths in that order. */
export function writeScene(simulation: Simulation, day: Day, folder: string): Promise<string[]> {
  return writeLandsatFiles(folder, sceneName(day), simulation.grid, sceneAt(simulation, day));
}

/** What a faultless reader would find in a day's files. */
export function truthAt(simulation: Simulation, day: Day): Truth {
  const scene = sceneAt(simulation, day);
  const pixels = scene.qa.length;
  const truth = {
    ndvi: new Float64Array(pixels),
    nbr: new Float64Array(pixels),
    nir: new Float64Array(pixels),
    clear: new Uint8Array(pixels),
  };
  for (let at = 0; at < pixels; at++) {
    const red = scene.red[at] * GAIN + OFFSET;
    const nir = scene.nir[at] * GAIN + OFFSET;
    const swir2 = scene.swir2[at] * GAIN + OFFSET;
    truth.ndvi[at] = (nir - red) / (nir + red);
    truth.nbr[at] = (nir - swir2) / (nir + swir2);
    truth.nir[at] = nir;
    truth.clear[at] = Number(scene.qa[at] === QA.clear && Math.min(red, nir) > 0 && Math.max(red, nir) <= 1);
  }
  return truth;
}
