import { InputError } from "../../core/errors.ts";
import type { Day } from "../../core/week.ts";
import { quote, quoteList } from "../../core/wording.ts";
import { LATITUDE_NAMES, LONGITUDE_NAMES } from "./series-columns.ts";
import { columnsNamed, requireColumn, type Table } from "./table.ts";

/** A way of telling each row's series. */
interface Naming {
  /** The column or columns, for messages. */
  source: string;
  ids: string[];
}

/** The likeliest name comes first. */
const ID_NAMES = `id, series, site, plot, field, parcel, stand, point, pixel, station, location, name, zone, region,
  district, sample, feature, polygon, aid, fid, objectid, label`.split(/,\s+/);
const ID_ENDING = /(?:[\s_.-](?:id|name|code|no)$)|^id[\s_.-]/i;
const NOT_OF_A_SERIES = /image|scene|file|product|spacecraft|sensor|satellite|granule|platform|tile|qa|quality/i;

/** What follows the image's name in `system:index`, after `reduceRegions`: the feature's own index. */
const FEATURE_INDEX = /\d{4}_?\d\d_?\d\d.*_([0-9a-f]+)$/;

/** Overlapping scenes repeat some days of a series. Past this many rows a day, several series are mixed. */
const MOST_ROWS_PER_DAY = 1.5;

export function idColumns({ header }: Table): number[] {
  const names = ID_NAMES.flatMap((name) => [name, `${name} id`, `${name} name`]);
  const byEnding = header.flatMap((name, column) =>
    ID_ENDING.test(name) && !NOT_OF_A_SERIES.test(name) ? column : [],
  );
  return [...new Set([...columnsNamed(header, names), ...byEnding])];
}

function byColumns(table: Table, columns: number[]): Naming {
  const ids = table.rows.map((cells) =>
    columns.length === 1 ? cells[columns[0]] : columns.map((at) => cells[at]).join(" "),
  );
  return { source: columns.map((column) => quote(table.header[column])).join(" and "), ids };
}

/** Earth Engine's exports often tell their features apart only by place or by index. */
function namingsByPlace(table: Table): Naming[] {
  const [latitude, longitude, index, geometry] = [LATITUDE_NAMES, LONGITUDE_NAMES, ["system:index"], [".geo"]].map(
    (names) => columnsNamed(table.header, names).at(0),
  );
  const namings = latitude === undefined || longitude === undefined ? [] : [byColumns(table, [longitude, latitude])];
  if (index !== undefined) {
    const ids = table.rows.map((cells) => FEATURE_INDEX.exec(cells[index])?.[1] ?? "");
    namings.push(...(ids.includes("") ? [] : [{ source: 'the end of "system:index"', ids }]));
  }
  if (geometry !== undefined) {
    const numbers = new Map([...new Set(table.rows.map((cells) => cells[geometry]))].map((shape, at) => [shape, at]));
    namings.push({
      source: '".geo"',
      ids: table.rows.map((cells) => `shape ${(numbers.get(cells[geometry]) ?? 0) + 1}`),
    });
  }
  return namings;
}

/** The number of series, and of their days all told. */
function tally(ids: string[], days: (Day | undefined)[]): { series: number; days: number } {
  const series = new Map<string, Set<Day | undefined>>();
  for (const [row, id] of ids.entries()) {
    const known = series.get(id) ?? new Set();
    series.set(id, known.add(days[row]));
  }
  return { series: series.size, days: [...series.values()].reduce((sum, known) => sum + known.size, 0) };
}

/** The first naming that leaves about the fewest repeated days. One that numbers the rows or names the images is of no use. */
function bestNaming(namings: Naming[], days: (Day | undefined)[]): (Naming & { days: number }) | undefined {
  const oneDay = days.every((day) => day === days[0]);
  const useful = namings
    .map((naming) => ({ ...naming, ...tally(naming.ids, days) }))
    .filter((naming) => oneDay || naming.days > naming.series);
  const most = Math.max(...useful.map((naming) => naming.days));
  return useful.find((naming) => naming.days * MOST_ROWS_PER_DAY > most);
}

/** Refuses rows that would be averaged across series, where some column could part them. */
function checkUnmixed(table: Table, ids: string[], days: (Day | undefined)[], taken: number[]): void {
  const distinct = tally(ids, days).days;
  const parting = table.header.filter((name, column) => {
    if (taken.includes(column) || NOT_OF_A_SERIES.test(name)) {
      return false;
    }
    const finer = tally(
      table.rows.map((cells, row) => `${ids[row]}\n${cells[column]}`),
      days,
    );
    return finer.days >= MOST_ROWS_PER_DAY * distinct && finer.days >= 2 * finer.series;
  });
  if (parting.length > 0) {
    throw new InputError(
      `${table.name} has several rows for each date, which ${quoteList(parting)} could tell apart. ` +
        "Name the series' column with --id-column, or give --id-column none to read them as one series.",
    );
  }
}

/** Each row's series, or undefined if the table holds only one. `taken` are the columns of dates and NDVI. */
export function findIds(
  table: Table,
  days: (Day | undefined)[],
  taken: number[],
  idColumn?: string,
): string[] | undefined {
  if (idColumn) {
    const isNone = idColumn === "none" && !table.header.includes("none");
    return isNone ? undefined : byColumns(table, [requireColumn(table, idColumn, "--id-column")]).ids;
  }
  const columns = idColumns(table).filter((column) => !taken.includes(column));
  const named = bestNaming(
    columns.map((column) => byColumns(table, [column])),
    days,
  );
  const distinct = named?.days ?? new Set(days).size;
  const isMixed = (count: number): boolean => days.length >= MOST_ROWS_PER_DAY * count;
  const placed = (named ? isMixed(distinct) : distinct < days.length)
    ? bestNaming(namingsByPlace(table), days)
    : undefined;
  const naming = placed && placed.days > distinct ? placed : named;
  if (isMixed(naming?.days ?? distinct)) {
    checkUnmixed(table, naming?.ids ?? days.map(() => ""), days, taken);
  }
  if (naming ? naming.source.toLowerCase() !== '"id"' : table.header.length > taken.length) {
    const reading = naming ? `Told the series apart by ${naming.source}` : "Read the table as one series";
    table.notes.push(`${reading}. To split it otherwise, give --id-column.`);
  }
  return naming?.ids;
}
