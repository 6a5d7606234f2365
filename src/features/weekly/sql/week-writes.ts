/** The weekly stage's writes. A backfill makes millions of rows, so a worker thread puts them in their final form. */
import type { Week } from "../../../core/week.ts";
import type { Condition } from "../../../core/weekly/condition.ts";
import type { WeekFigures } from "../../../core/weekly/figures.ts";
import { insertRows, type Sql, snakeCase } from "../../../platform/postgres/sql.ts";
import type { LayerWeek } from "./weeks.ts";

export interface JudgedZone {
  zone: number;
  layerWeek: LayerWeek;
  figures: WeekFigures;
  condition: Condition;
}

/** One week of all zones, in the form of `src/core/weekly/past.ts`. */
export interface PastWeeks {
  week: Week;
  zones: Uint8Array;
}

export interface NewWeeks {
  /** From `weekColumns`. */
  columns: string[];
  pasts: PastWeeks[];
}

/** No value needs quoting in an array: they are numbers, dates and flags. */
type Value = string | number | null;

interface Column {
  name: string;
  type: string;
  of(row: JudgedZone): Value;
}

function columnsOf<Part extends Record<keyof Part, Value>>(
  partOf: (row: JudgedZone) => Part,
  types: Record<keyof Part, string>,
): Column[] {
  return (Object.keys(types) as (keyof Part & string)[]).map((field) => ({
    name: snakeCase(field),
    type: types[field],
    of: (row) => partOf(row)[field],
  }));
}

const COLUMNS: Column[] = [
  { name: "zone", type: "integer", of: (row) => row.zone },
  ...columnsOf((row) => row.layerWeek, { week: "integer", firstDay: "date", lastDay: "date", granules: "integer" }),
  ...columnsOf((row) => row.figures, {
    pixels: "bigint",
    coverage: "float8",
    ndviMean: "float8",
    pooledMean: "float8",
    ndviStd: "float8",
    ndviP10: "float8",
    ndviP50: "float8",
    ndviP90: "float8",
    compared: "float8",
    anomaly: "float8",
    belowNormal: "float8",
    aboveNormal: "float8",
    nbrMean: "float8",
    nbrPixels: "bigint",
    ndmiMean: "float8",
    ndmiPixels: "bigint",
  }),
  ...columnsOf((row) => row.condition, {
    zScore: "float8",
    usualSpread: "float8",
    vci: "float8",
    flag: "text",
    spell: "integer",
  }),
];

const INSERT = `insert into weeks (layer_id, ${COLUMNS.map(({ name }) => name)})`;
const ARRAYS = COLUMNS.map(({ name, type }, index) => `unnest($${index + 2}::${type}[]) as ${name}`);

/** Each column as the text of a Postgres array. */
export function weekColumns(rows: JudgedZone[]): string[] {
  return COLUMNS.map((column) => `{${rows.map((row) => column.of(row) ?? "null").join()}}`);
}

export async function loadPastWeeks(sql: Sql, layerId: number, weeks: Week[]): Promise<PastWeeks[]> {
  const rows = await sql.rows<PastWeeks>("select week, zones from past_weeks where layer_id = $1 and week = any($2)", [
    layerId,
    weeks,
  ]);
  // A copy, because a pooled Buffer would drag its whole pool along to a worker thread.
  return rows.map(({ week, zones }) => ({ week, zones: new Uint8Array(zones) }));
}

/** Replaces the rows from `fromWeek` up to, but not including, `endWeek`, or to the end. */
export async function replaceWeeks(
  sql: Sql,
  layerId: number,
  fromWeek: Week,
  endWeek: Week | undefined,
  { columns, pasts }: NewWeeks,
  incomplete: Week[],
): Promise<void> {
  const replaced = "layer_id = $1 and week >= $2 and week < coalesce($3, 2147483647)";
  for (const table of ["weeks", "past_weeks", "incomplete_weeks"]) {
    await sql.rows(`delete from ${table} where ${replaced}`, [layerId, fromWeek, endWeek]);
  }
  await sql.rows(`${INSERT} select $1, ${ARRAYS}`, [layerId, ...columns]);
  await insertRows(
    sql,
    "past_weeks",
    pasts.map((past) => ({ layerId, ...past })),
  );
  await insertRows(
    sql,
    "incomplete_weeks",
    incomplete.map((week) => ({ layerId, week })),
  );
}

/** Adds the rows of those of `weeks` that have none. No later week is judged against them. */
export async function addPreviewWeeks(sql: Sql, layerId: number, { columns }: NewWeeks, weeks: Week[]): Promise<void> {
  await sql.rows(
    `${INSERT} select $1, * from (select ${ARRAYS}) given where week = any($${columns.length + 2}) on conflict do nothing`,
    [layerId, ...columns, weeks],
  );
  await sql.rows("update backfills set previewed_at = now() where layer_id = $1", [layerId]);
}
