import { InputError } from "../../core/errors.ts";
import { counted, quote, quoteList } from "../../core/wording.ts";
import { parseNumbers } from "./numbers.ts";
import type { Band } from "./series-band-columns.ts";
import { type BandScale, fits, PLAIN, scaleByNdvi, scaleBySize } from "./series-band-scale.ts";
import { drop, FILL_VALUES } from "./series-values.ts";
import type { Table } from "./table.ts";

export interface BandValues {
  band: Band;
  /** The column's name, for messages. */
  name: string;
  /** One for each row, or NaN. */
  values: Float64Array;
}

/** Among scaled numbers, one below this is a reflectance that was never scaled. */
const LEAST_SCALED = 2;

function namesOf(bands: BandValues[]): string {
  return quoteList(bands.map(({ name }) => name));
}

function valuesOf(bands: BandValues[], wanted: Band): Float64Array | undefined {
  return bands.find(({ band }) => band === wanted)?.values;
}

/** The band's numbers on the rows that have an NDVI, or nothing if it has none or cannot be read. */
function parseBand(table: Table, band: Band, column: number, ndvi: Float64Array): BandValues[] {
  const name = table.header[column];
  try {
    const numbers = parseNumbers(table, column, { whenAmbiguous: "thousands" });
    const values = numbers.map((value, row) => (Number.isNaN(ndvi[row]) ? Number.NaN : value));
    // Landsat and Sentinel-2 fill with 0, and MOD13's bands with -1000.
    drop(
      table,
      values,
      `of ${quote(name)} used as fill`,
      (value) => [0, -1000].includes(value) || FILL_VALUES.has(value),
    );
    return values.every(Number.isNaN) ? [] : [{ band, name, values }];
  } catch (error) {
    if (!(error instanceof InputError)) {
      throw error;
    }
    table.notes.push(`Left out ${quote(name)}. ${error.message}`);
    return [];
  }
}

/** Undefined if the bands contradict the NDVI. Where only a few rows do, it empties their bands. */
function findScale(table: Table, bands: BandValues[], ndvi: Float64Array): BandScale | undefined {
  const [red, nir] = [valuesOf(bands, "red"), valuesOf(bands, "nir")];
  if (!red || !nir || red.every((value, row) => Number.isNaN(value + nir[row]))) {
    return scaleBySize(bands.map(({ values }) => values));
  }
  const found = scaleByNdvi(red, nir, ndvi);
  if (!found) {
    table.notes.push(
      `Left out ${namesOf(bands)}: at no known scale are red and near infrared reflectances that give the table's NDVI. ` +
        "Check --red-column and --nir-column, or convert the bands to reflectance from 0 to 1. " +
        "If the NDVI was smoothed, give --red-column none.",
    );
    return undefined;
  }
  const rows = [...ndvi.keys()].filter(found.disagrees);
  for (const row of rows) {
    for (const { values } of bands) {
      values[row] = Number.NaN;
    }
  }
  if (rows.length > 0) {
    table.notes.push(
      `Left out the bands of ${counted(rows.length, "row")} whose red and near infrared do not give the NDVI, ` +
        `first on line ${table.lines[rows[0]]}.`,
    );
  }
  return found.scale;
}

function toReflectance(table: Table, { band, name, values }: BandValues, scale: BandScale): BandValues {
  const isUnscaled = (row: number): boolean => scale !== PLAIN && values[row] < LEAST_SCALED;
  const reflectance = values.map(scale.toReflectance);
  const why = `of ${quote(name)} that cannot be a reflectance from 0 to 1`;
  drop(table, reflectance, why, (value, row) => value < 0 || value > 1 || isUnscaled(row));
  return { band, name, values: reflectance };
}

function rescale(table: Table, bands: BandValues[], scale: BandScale): BandValues[] {
  const plain = bands.filter(({ values }) => fits(PLAIN, values));
  const scaled = bands.filter((band) => !plain.includes(band) && fits(scale, band.values));
  const unknown = bands.filter((band) => !plain.includes(band) && !scaled.includes(band));
  if (scaled.length > 0) {
    table.notes.push(`Read ${namesOf(scaled)} as ${scale.name}. If that is wrong, convert them to 0 to 1.`);
  }
  if (unknown.length > 0) {
    table.notes.push(
      `Left out ${namesOf(unknown)}, whose scale the table does not prove. Convert the values to reflectance from 0 to 1.`,
    );
  }
  return [
    ...plain.map((band) => toReflectance(table, band, PLAIN)),
    ...scaled.map((band) => toReflectance(table, band, scale)),
  ];
}

/** Leaves and nearly all soils are darker at 2.2 µm than at 1.6 µm. */
function withoutSwappedShortWaves(table: Table, bands: BandValues[]): BandValues[] {
  const [swir1, swir2] = [valuesOf(bands, "swir1"), valuesOf(bands, "swir2")];
  if (!swir1 || !swir2 || swir1.reduce((sum, value, row) => sum + (Math.sign(value - swir2[row]) || 0), 0) >= 0) {
    return bands;
  }
  const swapped = bands.filter(({ band }) => band.startsWith("swir"));
  table.notes.push(
    `Left out ${namesOf(swapped)}, which look swapped: land is darker at 2.2 µm than at 1.6 µm. ` +
      "Give --swir1-column for 1.6 µm and --swir2-column for 2.2 µm.",
  );
  return bands.filter((band) => !swapped.includes(band));
}

/** The reflectance, from 0 to 1, of each band that can be trusted. The others get a note, and are never an error. */
export function readBands(table: Table, columns: Map<Band, number>, ndvi: Float64Array): BandValues[] {
  const bands = [...columns].flatMap(([band, column]) => parseBand(table, band, column, ndvi));
  const scale = findScale(table, bands, ndvi);
  return scale ? withoutSwappedShortWaves(table, rescale(table, bands, scale)) : [];
}
