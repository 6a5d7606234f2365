import { UsageError } from "../../core/errors.ts";
import type { QualityTest } from "../../core/products/product.ts";
import { qualityTable } from "../../core/products/quality.ts";
import { PRODUCTS } from "../../core/products/table.ts";
import { NDVI_SCALE } from "../../core/raster/ndvi.ts";
import { counted, quote } from "../../core/wording.ts";
import { holdsNumbers, parseNumbers } from "./numbers.ts";
import { cellError, plainName, type Table } from "./table.ts";

/** MODIS's, VIIRS's and HLS's fill values, the ends of 16 bits, and the ones that people choose. */
export const FILL_VALUES = new Set([
  -3000, -13_000, -15_000, -28_672, -32_768, -32_767, 32_767, 65_535, -9999, -999, -99_999,
]);

/** Some tools scale MODIS's -3000 and the usual -9999 along with the data. */
const SCALED_FILL_VALUES = new Set([-0.3, -0.9999]);

/** Values past this could not be percentages or bytes, so they are NDVI x 10,000. */
const LARGEST_BYTE = 255;

/** A negative reflectance throws the odd NDVI past 1. More than this share, and the scale must be wrong. */
const MOST_STRAY_SHARE = 0.05;

/** The QA columns that exports carry, under the names of AppEEARS and Earth Engine, with the tests used for imagery. */
const QUALITY_RULES: [RegExp, QualityTest[]][] = [
  // VIIRS borrows MODIS's names, but ranks reliability from 0 to 11, where 3 is "marginal".
  [/^v(?:np|j\d)13.*pixelreliability$/, [{ oneOf: [0, 1, 2, 3] }]],
  [/^v(?:np|j\d)13.*viquality$/, [{ bits: [0, 1], oneOf: [0, 1] }]],
  [/pixelreliability$|^summaryqa$/, testsOf("reliability")],
  [/viquality$|^detailedqa$/, testsOf("vi_quality")],
  [/qapixel$/, testsOf("qa_pixel")],
  [/(?<!c)fmask$/, testsOf("fmask")],
  [/^scl$/, testsOf("scl")],
];

function testsOf(role: string): QualityTest[] {
  return PRODUCTS.flatMap(({ quality }) => quality).find((rule) => rule.role === role)?.tests ?? [];
}

export function qualityColumns({ header }: Table): number[] {
  return header.flatMap((name, column) => (QUALITY_RULES.some(([names]) => names.test(plainName(name))) ? column : []));
}

/** Sets to NaN the values that `reject` picks, and notes how many there were. */
export function drop(
  table: Table,
  values: Float64Array,
  why: string,
  reject: (value: number, row: number) => boolean,
): void {
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) {
    if (!Number.isNaN(values[row]) && reject(values[row], row)) {
      values[row] = Number.NaN;
      rows.push(row);
    }
  }
  if (rows.length > 0) {
    table.notes.push(`Left out ${counted(rows.length, "value")} ${why}, first on line ${table.lines[rows[0]]}.`);
  }
}

function dropFlagged(table: Table, values: Float64Array): void {
  for (const column of qualityColumns(table).filter((quality) => holdsNumbers(table, quality))) {
    const name = table.header[column];
    const passes = qualityTable(QUALITY_RULES.find(([names]) => names.test(plainName(name)))?.[1] ?? [], undefined);
    const flags = parseNumbers(table, column, { whenAmbiguous: "thousands" });
    if (flags.some((flag) => flag % 1 > 0)) {
      table.notes.push(`Did not apply ${quote(name)}: its flags have been averaged, and so mean nothing.`);
    } else {
      const why = `that ${quote(name)} marks as not clear`;
      drop(table, values, why, (_, row) => !Number.isNaN(flags[row]) && passes[flags[row] & 0xffff] === 0);
    }
  }
}

/** What the values must be divided by: 1, or 10,000 where they can be nothing else. */
function findDivisor(table: Table, column: number, values: Float64Array): number {
  // Zeros and missing values are the same at any scale.
  const sizes = values.filter((value) => Math.abs(value) > 0).map(Math.abs);
  const large = sizes.filter((size) => size > 1);
  if (large.length <= sizes.length / 2) {
    return 1;
  }
  const wayOut = "Give --scale, the number to multiply by, such as 0.01 for percentages.";
  if (large.filter((size) => size > LARGEST_BYTE).length < large.length / 4) {
    const row = values.findIndex((value) => Math.abs(value) > 1);
    throw cellError(
      table,
      row,
      column,
      `is not NDVI, which lies between -1 and 1, nor plainly NDVI x 10,000. ${wayOut}`,
    );
  }
  if (sizes.filter((size) => size < 1).length > Math.min(sizes.length * MOST_STRAY_SHARE, 10)) {
    const row = values.findIndex((value) => value !== 0 && Math.abs(value) < 1);
    throw cellError(table, row, column, "is plain NDVI, but most values are NDVI x 10,000. Bring them to one scale.");
  }
  table.notes.push("Read the values as NDVI x 10,000. For another scale, give --scale.");
  return NDVI_SCALE;
}

/** Both `0.0001` and `10000` mean NDVI x 10,000, since no table holds NDVI made smaller. */
function givenDivisor(scale: number): number {
  if (!(scale > 0 && Number.isFinite(scale))) {
    throw new UsageError("--scale is a number above 0, such as 0.0001 for NDVI x 10,000.");
  }
  return scale < 1 ? 1 / scale : scale;
}

/** Each row's NDVI, or NaN where it is missing, a fill value, flagged by a QA column or impossible. */
export function readNdvi(table: Table, column: number, scale?: number): Float64Array {
  const values = parseNumbers(table, column, { whenAmbiguous: "thousands" });
  const missing = values.filter(Number.isNaN).length;
  if (missing > 0) {
    table.notes.push(
      `Found no NDVI in ${counted(missing, "cell")}, first on line ${table.lines[values.findIndex(Number.isNaN)]}.`,
    );
  }
  const repeated = [...SCALED_FILL_VALUES].filter((fill) => values.indexOf(fill) !== values.lastIndexOf(fill));
  drop(table, values, "used as fill", (value) => FILL_VALUES.has(value) || repeated.includes(value));
  dropFlagged(table, values);
  const divisor = scale === undefined ? findDivisor(table, column, values) : givenDivisor(scale);
  const ndvi = values.map((value) => value / divisor);
  const strays = ndvi.filter((value) => Math.abs(value) > 1).length;
  if (strays > Math.max(1, MOST_STRAY_SHARE * (values.length - missing))) {
    const problem = `is one of ${counted(strays, "value")} that give an NDVI outside -1 to 1.`;
    const row = ndvi.findIndex((value) => Math.abs(value) > 1);
    throw cellError(table, row, column, `${problem} Check --ndvi-column and --scale, or empty those cells.`);
  }
  drop(table, ndvi, "outside -1 to 1", (value) => Math.abs(value) > 1);
  const zeros = ndvi.filter((value) => value === 0).length;
  if (zeros > Math.max(1, MOST_STRAY_SHARE * values.length)) {
    table.notes.push(`Kept ${counted(zeros, "value")} of exactly 0. If they stand for cloud, empty those cells.`);
  }
  return ndvi;
}
