/** Applies a model of visual words to images, or to the chips of a large GeoTIFF. */
import { InputError } from "../../../../core/errors.ts";
import type { Ring } from "../../../../core/geo/geometry.ts";
import type { Grid, Window } from "../../../../core/geo/grid.ts";
import { toLonLat } from "../../../../core/geo/outline.ts";
import { type Chip, type Description, shareWithData } from "../../../../core/learn/chip.ts";
import { predictLogistic } from "../../../../core/learn/logistic.ts";
import type { WordsModel } from "../../../../core/learn/model.ts";
import type { Prediction } from "../../../../core/learn/predict.ts";
import { roundTo } from "../../../../core/rounding.ts";
import { rasterChip } from "../../../../io/imagery/chip-file.ts";
import type { Raster } from "../../../../io/imagery/raster.ts";
import { TASKS } from "../../tasks/index.ts";
import { inOrder } from "../in-order.ts";
import { describeAll, describeValues, type ListedImage, type WorkContext } from "./images.ts";

/** A chip with less data than this gets no class. */
const LEAST_SHARE_WITH_DATA = 0.5;

function checkValues(model: WordsModel, name: string, bytes: boolean): void {
  if (bytes !== model.bytes) {
    const kinds = `${name} has ${describeValues(bytes)}, and the model learned from ${describeValues(model.bytes)}`;
    throw new InputError(`${kinds}. Convert it, as with gdal_translate -scale, or train on images like it.`);
  }
}

async function predictWords(model: WordsModel, images: Description[], { pool }: WorkContext): Promise<Prediction> {
  const spec = { vocabulary: model.vocabulary, colour: model.colour };
  return predictLogistic(model.weights, await pool.run(TASKS.countWords, { spec, images }));
}

/** The images that could be read, and their classes. */
export async function classifyImages(
  model: WordsModel,
  listed: ListedImage[],
  context: WorkContext,
): Promise<Prediction & { images: ListedImage[] }> {
  const classCount = model.classes.length;
  const images: ListedImage[] = [];
  const predicted = new Int16Array(listed.length);
  const probabilities = new Float32Array(listed.length * classCount);
  for await (const batch of describeAll(listed, context)) {
    for (const { image, bytes } of batch) {
      checkValues(model, image.href, bytes);
    }
    const found = await predictWords(model, batch, context);
    predicted.set(found.predicted, images.length);
    probabilities.set(found.probabilities, images.length * classCount);
    images.push(...batch.map(({ image }) => image));
  }
  if (images.length === 0) {
    throw new InputError("None of the images could be read. Give JPEG, PNG or TIFF files.");
  }
  return { images, predicted, probabilities };
}

/** A cell that the edge cuts short is judged by the whole chip that ends there. */
async function* chipsOf(
  raster: Raster,
  size: number,
  { progress }: WorkContext,
): AsyncGenerator<{ cell: Window; chip: Chip }> {
  const width = Math.min(size, raster.width);
  const height = Math.min(size, raster.height);
  for (let row = 0; row < raster.height; row += size) {
    progress(`Classifying chips: ${Math.floor((100 * row) / raster.height)}%`);
    for (let column = 0; column < raster.width; column += size) {
      const cell = {
        column,
        row,
        width: Math.min(size, raster.width - column),
        height: Math.min(size, raster.height - row),
      };
      const chip = await rasterChip(raster, {
        column: column + cell.width - width,
        row: row + cell.height - height,
        width,
        height,
      });
      if (shareWithData(chip) >= LEAST_SHARE_WITH_DATA) {
        yield { cell, chip };
      }
    }
  }
}

function geometryOf(grid: Grid, { column, row, width, height }: Window): object {
  const [right, bottom] = [column + width, row + height];
  const ring: Ring = [
    [column, row],
    [right, row],
    [right, bottom],
    [column, bottom],
    [column, row],
  ];
  const shape = toLonLat(grid, [[ring]]);
  return shape.length === 1 ? { type: "Polygon", coordinates: shape[0] } : { type: "MultiPolygon", coordinates: shape };
}

/** The text of a GeoJSON file, piece by piece, with a square for each chip. */
export async function* chipGeoJson(
  model: WordsModel,
  raster: Raster & { grid: Grid },
  size: number,
  context: WorkContext,
): AsyncGenerator<string> {
  checkValues(model, raster.name, raster.type === "uint8" || raster.palette !== undefined);
  const featureOf = async ({ cell, chip }: { cell: Window; chip: Chip }): Promise<object> => {
    const description = await context.pool.run(TASKS.describeChip, chip);
    const { predicted, probabilities } = await predictWords(model, [description], context);
    const properties = {
      column: cell.column / size,
      row: cell.row / size,
      predicted: model.classes[predicted[0]],
      probability: roundTo(probabilities[predicted[0]], 4),
    };
    return { type: "Feature", properties, geometry: geometryOf(raster.grid, cell) };
  };
  yield '{"type":"FeatureCollection","features":[';
  let separator = "\n";
  for await (const feature of inOrder(chipsOf(raster, size, context), context.pool.capacity, featureOf)) {
    yield separator + JSON.stringify(feature);
    separator = ",\n";
  }
  yield "\n]}\n";
}
