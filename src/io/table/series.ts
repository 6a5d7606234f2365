import type { SeriesObservation } from "../../core/change/series.ts";
import { InputError } from "../../core/errors.ts";
import { counted } from "../../core/wording.ts";
import { type DateOrder, parseDays } from "./dates.ts";
import { readTable } from "./read.ts";
import { BANDS, type BandOptions, findBandColumns } from "./series-band-columns.ts";
import { type BandValues, readBands } from "./series-bands.ts";
import { type ColumnOptions, isSeriesHeader } from "./series-columns.ts";
import { findIds } from "./series-ids.ts";
import { type LongTable, toLongTable } from "./series-layout.ts";
import { readNdvi } from "./series-values.ts";
import { cellError, type Table } from "./table.ts";

/** Messages name these as the flags `--id-column`, `--date-order` and so on. */
export interface SeriesOptions extends ColumnOptions, BandOptions {
  dateOrder?: DateOrder;
  /** What the values are multiplied by, such as 0.0001. A number above 1 divides them. */
  scale?: number;
  encoding?: string;
}

export interface Series {
  id: string;
  /** By day, and within a day by value, so that the order of the rows changes nothing. Empty if none was usable. */
  observations: SeriesObservation[];
}

export interface SeriesTable {
  /** In the order in which the table first names them. */
  series: Series[];
  /** What was assumed or left out, as sentences to show to the user. */
  notes: string[];
}

/** The id of the only series of a table that names none. */
const ONLY_SERIES = "1";

function byValues(one: SeriesObservation, other: SeriesObservation): number {
  const differing = BANDS.find((band) => one[band] !== other[band]);
  return one.ndvi - other.ndvi || (differing ? (one[differing] ?? -1) - (other[differing] ?? -1) : 0);
}

function sortObservations({ observations }: Series): void {
  observations.sort((one, other) => (one.day === other.day ? byValues(one, other) : one.day < other.day ? -1 : 1));
}

function bandsOf(long: LongTable, ndvi: Float64Array, options: BandOptions): BandValues[] {
  const { table, dateColumn, ndviColumn, isUnfolded } = long;
  if (!isUnfolded) {
    return readBands(table, findBandColumns(table, [dateColumn, ndviColumn], options), ndvi);
  }
  if (BANDS.some((band) => (options[`${band}Column`] ?? "none") !== "none")) {
    table.notes.push("Read no bands beside NDVI. They need a table with a row for each observation.");
  }
  return [];
}

function withBands(observation: SeriesObservation, bands: BandValues[], row: number): SeriesObservation {
  for (const { band, values } of bands) {
    if (!Number.isNaN(values[row])) {
      observation[band] = values[row];
    }
  }
  return observation;
}

function countRepeats({ observations }: Series): number {
  return observations.filter(({ day }, at) => day === observations[at - 1]?.day).length;
}

function seriesOf(source: Table, options: SeriesOptions): SeriesTable {
  const long = toLongTable(source, options);
  const { table, dateColumn, ndviColumn, idColumn } = long;
  const days = parseDays(table, dateColumn, options);
  const values = readNdvi(table, ndviColumn, options.scale);
  const bands = bandsOf(long, values, options);
  const ids = findIds(table, days, [dateColumn, ndviColumn], idColumn);
  const isNamed = ids?.some((id) => id !== "");
  const byId = new Map<string, Series>();
  for (const [row, day] of days.entries()) {
    const id = ids && isNamed ? ids[row] : ONLY_SERIES;
    if (id !== "" && !byId.has(id)) {
      byId.set(id, { id, observations: [] });
    }
    if (Number.isNaN(values[row])) {
      continue;
    }
    if (day === undefined || id === "") {
      const lacking = day === undefined ? "date" : "id";
      throw cellError(
        table,
        row,
        ndviColumn,
        `has no ${lacking}. Fill in the ${lacking} on every row, or delete the row.`,
      );
    }
    byId.get(id)?.observations.push(withBands({ day, ndvi: values[row] }, bands, row));
  }
  const series = [...byId.values()];
  series.forEach(sortObservations);
  const repeats = series.reduce((sum, one) => sum + countRepeats(one), 0);
  if (repeats > 0) {
    table.notes.push(
      `Kept ${counted(repeats, "value")} on a day that the series already has. If they are of other places, give --id-column.`,
    );
  }
  return { series, notes: table.notes };
}

/** Reads series of NDVI from a table as people save them, or from standard input for `-`. See docs/tables.md. */
export async function readSeries(path: string, options: SeriesOptions = {}): Promise<SeriesTable> {
  const table = await readTable(path, { ...options, isHeader: (cells) => isSeriesHeader(cells, options) });
  if (table.rows.length === 0) {
    throw new InputError(`${table.name} has no rows beneath its header. It needs a date and an NDVI on each row.`);
  }
  const result = seriesOf(table, options);
  if (result.series.every(({ observations }) => observations.length === 0)) {
    throw new InputError(
      `${table.name} has no usable NDVI. ${result.notes.join(" ")} Check the export, or give --ndvi-column.`,
    );
  }
  return result;
}
