/** The pixels under labelled polygons and points, as examples. */

import { InputError, UsageError } from "../../../core/errors.ts";
import { coverBoundary, type TileMask } from "../../../core/geo/cover.ts";
import type { Polygon, Position } from "../../../core/geo/geometry.ts";
import { type Grid, tileWindow } from "../../../core/geo/grid.ts";
import { overlapsBoundary } from "../../../core/geo/overlap.ts";
import { groupBy } from "../../../core/groups.ts";
import { className, type Examples, numberClasses, type Site } from "../../../core/learn/examples.ts";
import { randomBelow, seededRandom } from "../../../core/random.ts";
import { uniteRuns } from "../../../core/raster/runs.ts";
import { quoteList } from "../../../core/wording.ts";
import type { Feature, FeatureFile } from "../../../io/boundary/features.ts";
import { columnsNamed } from "../../../io/table/table.ts";
import { type Band, readPixels } from "./bands.ts";
import { isUnlabelled, LABEL_NAMES } from "./table-examples.ts";

/** More pixels of a class teach a tree little, and this bounds the memory whatever the polygons' size. */
const MOST_PIXELS_OF_CLASS = 50_000;

/** Degrees: a millimetre. A shape that holds no pixel's centre takes the pixel that it touches. */
const POINT_SIZE = 1e-8;

const NO_CLASS = -1;
const DISPUTED = -2;

function speckAt([x, y]: Position): Polygon {
  const corners = [0, 0, POINT_SIZE, 0, 0, POINT_SIZE, 0, 0];
  return [[0, 2, 4, 6].map((at): Position => [x + corners[at], y + corners[at + 1]])];
}

/** The file's polygons and points with their classes. `name` is the file's, and `label` the property to take. */
export function labelledSites(file: FeatureFile, name: string, label: string | undefined, notes: string[]): Site[] {
  const [named] = columnsNamed(file.fields, label === undefined ? [...LABEL_NAMES, "id"] : [label]);
  const field = file.fields.find((one) => one === label) ?? file.fields[named];
  if (field === undefined) {
    const offer = file.fields.length > 0 ? `Give --label one of ${quoteList(file.fields)}` : "It has none: add one";
    throw new UsageError(`Which property of ${name} holds the classes? ${offer}.`);
  }
  const siteOf = ({ properties, shape, points }: Feature): Site => ({
    label: className(properties.get(field) ?? ""),
    shape: [...shape, ...points.map(speckAt)],
  });
  const sites = file.features.map(siteOf).filter((site) => !isUnlabelled(site.label) && site.shape.length > 0);
  if (label === undefined) {
    notes.push(`Classes are taken from ${quoteList([field])}. --label chooses another property.`);
  }
  if (sites.length < file.features.length) {
    notes.push(`Features left out for being lines or having no label: ${file.features.length - sites.length}.`);
  }
  return sites;
}

/** Each pixel's class, in a tile. Zones are sites, counted from 1. */
function paintClasses(masks: TileMask[], classOfSite: Uint8Array, pixels: number): Int16Array {
  const painted = new Int16Array(pixels).fill(NO_CLASS);
  for (const { zone, runs } of masks) {
    const place = classOfSite[zone - 1];
    for (let run = 0; run < runs.length; run += 2) {
      for (let pixel = runs[run]; pixel < runs[run] + runs[run + 1]; pixel++) {
        painted[pixel] = painted[pixel] === NO_CLASS || painted[pixel] === place ? place : DISPUTED;
      }
    }
  }
  return painted;
}

async function* labelledPixels(
  bands: Band[],
  sites: Site[],
  classOfSite: Uint8Array,
): AsyncGenerator<{ painted: Int16Array; columns: Float64Array[] }> {
  const zones = sites.map(({ label, shape }) => ({ name: label, shape }));
  const { grid, masks } = coverBoundary(bands[0].grid, { shape: sites[0].shape, zones });
  const siteMasks = masks.filter(({ zone }) => zone > 0);
  for (const [tile, tileMasks] of groupBy(siteMasks, (mask) => mask.tile)) {
    const window = tileWindow(grid, tile);
    const pixels = window.width * window.height;
    const runs = tileMasks.map((mask) => mask.runs);
    const columns = await readPixels(bands, grid, window, uniteRuns(runs, pixels));
    yield { painted: paintClasses(tileMasks, classOfSite, pixels), columns };
  }
}

function sitesOn(grid: Grid, name: string, sites: Site[], notes: string[]): Site[] {
  const inside = sites.filter(({ shape }) => overlapsBoundary(grid, shape));
  if (inside.length === 0) {
    throw new InputError(
      `No labelled polygon lies on ${name}. Check that they are of the same place, and their --crs.`,
    );
  }
  if (inside.length < sites.length) {
    notes.push(`Features left out for lying off the image: ${sites.length - inside.length}.`);
  }
  return inside;
}

/** Pixels are those of the first band's grid. Adds to `notes` whatever it leaves out. */
export async function pixelExamples(bands: Band[], all: Site[], seed: number, notes: string[]): Promise<Examples> {
  const sites = sitesOn(bands[0].grid, bands[0].raster.name, all, notes);
  const { classes, truth } = numberClasses(sites.map((site) => site.label));
  const samples = classes.map(() => ({ seen: 0, rows: [] as number[][] }));
  const random = seededRandom(seed);
  const lost = { disputed: 0, empty: 0 };
  for await (const { painted, columns } of labelledPixels(bands, sites, truth)) {
    for (const [pixel, place] of painted.entries()) {
      if (place >= 0 && !Number.isNaN(columns[0][pixel])) {
        // Reservoir sampling: every pixel of the class is as likely to be kept.
        const sample = samples[place];
        const slot = ++sample.seen <= MOST_PIXELS_OF_CLASS ? sample.seen - 1 : randomBelow(random, sample.seen);
        if (slot < MOST_PIXELS_OF_CLASS) {
          sample.rows[slot] = columns.map((column) => column[pixel]);
        }
      } else if (place !== NO_CLASS) {
        lost[place === DISPUTED ? "disputed" : "empty"]++;
      }
    }
  }
  const sampled = classes.filter((_, place) => samples[place].seen > MOST_PIXELS_OF_CLASS);
  const found = new Set(classes.filter((_, place) => samples[place].seen > 0));
  const absent = [...new Set(all.map((site) => site.label))].filter((name) => !found.has(name));
  const remarks = [
    lost.empty > 0 && `Pixels left out for having no data: ${lost.empty}.`,
    lost.disputed > 0 && `Pixels left out for lying in polygons of two classes: ${lost.disputed}.`,
    sampled.length > 0 && `Took a random ${MOST_PIXELS_OF_CLASS} pixels of ${quoteList(sampled)}.`,
    absent.length > 0 && `Warning: the model will not know ${quoteList(absent)}, which has no usable pixel.`,
  ];
  notes.push(...remarks.filter((remark) => remark !== false));
  const rows = samples.flatMap((sample) => sample.rows);
  return {
    columns: bands.map(({ name }) => name),
    values: bands.map((_, band) => Float64Array.from(rows, (row) => row[band])),
    labels: samples.flatMap((sample, place) => sample.rows.map(() => classes[place])),
  };
}
