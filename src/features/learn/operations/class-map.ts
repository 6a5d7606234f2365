/** Classifies every pixel, tile by tile, into GeoTIFFs of classes and probabilities and a picture. */
import { pixelHectares } from "../../../core/geo/area.ts";
import { type Grid, tilesIn, tileWindow, type Window } from "../../../core/geo/grid.ts";
import { MOST_CLASSES } from "../../../core/learn/examples.ts";
import type { TreeModel } from "../../../core/learn/model.ts";
import { flattenTrees, type Prediction, predictionOf, UNCLASSIFIED } from "../../../core/learn/predict.ts";
import { countStrays, type Strays, strayColumns } from "../../../core/learn/ranges.ts";
import { classColours, cssColour } from "../../../core/raster/palette.ts";
import { openRaster, type Raster } from "../../../io/imagery/raster.ts";
import { writeGeoTiff } from "../../../io/imagery/write/geotiff.ts";
import { encodePng } from "../../../io/imagery/write/png.ts";
import { writeWhole } from "../../../io/output-file.ts";
import type { WorkerPool } from "../../../platform/threads/pool.ts";
import { TASKS } from "../tasks/index.ts";
import { type Band, readPixels } from "./bands.ts";
import { inOrder } from "./in-order.ts";

export interface MapPaths {
  classes: string;
  probabilities: string;
  picture: string;
}

export interface ClassArea {
  class: string;
  /** In the map. */
  value: number;
  colour: string;
  pixels: number;
  hectares: number;
}

export interface MapJob {
  model: TreeModel;
  /** In the model's order. The map takes the grid of the first. */
  bands: Band[];
  paths: MapPaths;
  pool: WorkerPool;
  progress(share: number): void;
}

const NO_DATA = 255;

/** The picture is held whole, so that of a larger map shows every second or third pixel. */
const LONGEST_PICTURE_SIDE = 2048;

export function mapPaths(out: string): MapPaths {
  const stem = out.replace(/\.(?:tiff?|png)$/i, "");
  const classes = /\.tiff?$/i.test(out) ? out : `${stem}.tif`;
  return { classes, probabilities: `${stem}-probabilities.tif`, picture: `${stem}.png` };
}

/** Classes that are small whole numbers keep them. Others are counted from 1. */
function valuesOf(classes: string[]): number[] {
  const areCodes = classes.every((name) => /^(?:0|[1-9]\d*)$/.test(name) && Number(name) <= MOST_CLASSES);
  return classes.map((name, place) => (areCodes ? Number(name) : place + 1));
}

async function writeProbabilities({ model, bands, paths, pool, progress }: MapJob): Promise<Strays> {
  const { grid } = bands[0];
  const { classes } = model;
  const trees = flattenTrees(model.trees, classes.length);
  const tiles = tilesIn(grid, { column: 0, row: 0, ...grid });
  let strays: Strays = [];
  async function* pixels(): AsyncGenerator<Float64Array[]> {
    for (const tile of tiles) {
      const values = await readPixels(bands, grid, tileWindow(grid, tile));
      strays = countStrays(model.ranges, values, strays);
      progress(tile / tiles.length);
      yield values;
    }
  }
  const predictions = inOrder(pixels(), pool.capacity, (values) => pool.run(TASKS.predictPixels, { trees, values }));
  let current: Float32Array;
  const layout = {
    grid,
    type: "float32",
    bands: classes.length,
    noData: Number.NaN,
    descriptions: classes,
    level: 1,
  } as const;
  await writeGeoTiff(paths.probabilities, layout, async ({ width, height }, band) => {
    current = band === 0 ? ((await predictions.next()).value as Float32Array) : current;
    return current.subarray(band * width * height, (band + 1) * width * height);
  }).finally(() => predictions.return());
  return strays;
}

async function readPrediction(raster: Raster, window: Window): Promise<Prediction> {
  const { bandCount } = raster;
  const probabilities = new Float32Array(window.width * window.height * bandCount);
  for (let band = 0; band < bandCount; band++) {
    const plane = await raster.readWindow(band, window);
    for (let pixel = 0; pixel < plane.length; pixel++) {
      probabilities[pixel * bandCount + band] = plane[pixel];
    }
  }
  return predictionOf(probabilities, bandCount);
}

/** A pixel's ground area changes with latitude, but hardly at all along a row of one tile. */
function addAreas(areas: ClassArea[], grid: Grid, window: Window, predicted: Int16Array): void {
  for (let row = 0; row < window.height; row++) {
    const hectares = pixelHectares(grid, window.column + Math.floor(window.width / 2), window.row + row);
    for (let pixel = row * window.width; pixel < (row + 1) * window.width; pixel++) {
      if (predicted[pixel] !== UNCLASSIFIED) {
        areas[predicted[pixel]].pixels++;
        areas[predicted[pixel]].hectares += hectares;
      }
    }
  }
}

function startPicture(
  grid: Grid,
  classes: string[],
): { paint(window: Window, predicted: Int16Array): void; png(): Uint8Array } {
  const step = Math.ceil(Math.max(grid.width, grid.height) / LONGEST_PICTURE_SIDE);
  const width = Math.ceil(grid.width / step);
  const height = Math.ceil(grid.height / step);
  const rgba = new Uint8Array(4 * width * height);
  const colours = classColours(classes).map((colour) => Uint8Array.of(...colour, 255));
  return {
    paint(window, predicted): void {
      for (let y = Math.ceil(window.row / step); y * step < window.row + window.height; y++) {
        for (let x = Math.ceil(window.column / step); x * step < window.column + window.width; x++) {
          const place = predicted[(y * step - window.row) * window.width + x * step - window.column];
          if (place !== UNCLASSIFIED) {
            rgba.set(colours[place], 4 * (y * width + x));
          }
        }
      }
    },
    png: () => encodePng(width, height, rgba),
  };
}

/** The classes are read off the file of probabilities, so nothing is predicted twice or kept in memory. */
async function writeClasses({ model: { classes }, bands: [{ grid }], paths }: MapJob): Promise<ClassArea[]> {
  const values = valuesOf(classes);
  const colours = classColours(classes);
  const areas = classes.map((name, place) => {
    return { class: name, value: values[place], colour: cssColour(colours[place]), pixels: 0, hectares: 0 };
  });
  const palette = Array.from({ length: Math.max(...values) + 1 }, (_, value) =>
    values.includes(value) ? colours[values.indexOf(value)] : ([0, 0, 0] as const),
  );
  const metadata = Object.fromEntries(areas.map((area) => [`CLASS_${area.value}`, area.class]));
  const picture = startPicture(grid, classes);
  const probabilities = await openRaster({ href: paths.probabilities });
  await writeGeoTiff(paths.classes, { grid, type: "uint8", noData: NO_DATA, palette, metadata }, async (window) => {
    const { predicted } = await readPrediction(probabilities, window);
    addAreas(areas, grid, window, predicted);
    picture.paint(window, predicted);
    return new Uint8Array(predicted.map((place) => (place === UNCLASSIFIED ? NO_DATA : values[place])));
  }).finally(() => probabilities.close());
  await writeWhole(paths.picture, picture.png());
  return areas;
}

/** `strays` names the bands whose values are far from those that the model learned. */
export async function writeClassMap(job: MapJob): Promise<{ areas: ClassArea[]; strays: string[] }> {
  const strays = strayColumns(job.model.columns, await writeProbabilities(job));
  return { areas: await writeClasses(job), strays };
}
