import { type Command, InvalidArgumentError, Option } from "commander";
import { NotFoundError, UsageError } from "../../../core/errors.ts";
import type { Position } from "../../../core/geo/geometry.ts";
import type { Day } from "../../../core/week.ts";
import type { Pages } from "../../../io/table/stream.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import {
  addDateRange,
  examples,
  type Format,
  formatOption,
  wholeNumberBetween,
} from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { withPool } from "../../../platform/terminal/workers.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import { productOption } from "../../regions/commands/options.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { objectColumns, objectId, objectPages, objectsAt, objectWithId } from "../operations/objects.ts";
import { OBJECT_WEEK_COLUMNS, objectWeekly } from "../operations/weekly.ts";
import { type ObjectRow, type ObjectYear, queryObjects } from "../sql/objects.ts";
import { printObjects } from "./print.ts";
import { yearsToShow } from "./years.ts";

interface ObjectsOptions {
  year?: number;
  id?: string;
  at?: Position;
  weekly?: boolean;
  from?: Day;
  to?: Day;
  product?: string;
  format: Format;
}

/** A region has thousands of objects, which nobody reads in a terminal. */
const TABLE_ROWS = 25;

function position(text: string): Position {
  const parts = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  if (!(parts.length === 2 && Math.abs(parts[0]) <= 180 && Math.abs(parts[1]) <= 90)) {
    throw new InvalidArgumentError("Give the longitude and then the latitude in degrees, as -122.31,47.05.");
  }
  return [parts[0], parts[1]];
}

function checkOptions({ weekly, id, at, from, to, format }: ObjectsOptions): void {
  if (weekly && (!(id || at) || format === "geojson")) {
    throw new UsageError("--weekly needs one object, by --id or --at, and gives a table, CSV or JSON.");
  }
  if (!weekly && (from || to)) {
    throw new UsageError("--from and --to go with --weekly. To choose objects, use --year.");
  }
}

/** The object with an id, or those under a point, year by year. */
async function pickObjects(
  sql: Sql,
  layer: GriddedLayer,
  years: ObjectYear[],
  { id, at }: ObjectsOptions,
): Promise<ObjectRow[]> {
  if (!at) {
    return [await objectWithId(sql, layer, id as string)];
  }
  const rows: ObjectRow[] = [];
  for (const { year } of years) {
    const [found] = await objectsAt(sql, layer, year, [at]);
    rows.push(...(found ? [await objectWithId(sql, layer, objectId(found))] : []));
  }
  if (rows.length === 0) {
    throw new NotFoundError(
      `No object lies at longitude ${at[0]}, latitude ${at[1]}: it is outside the region, or water, or was not seen clear.`,
    );
  }
  return rows;
}

async function listYear(sql: Sql, layer: GriddedLayer, year: number, format: Format): Promise<Pages<ObjectRow>> {
  if (format !== "table") {
    printNote(`These are the objects of ${year}.`);
    return objectPages(sql, layer, { year }, format === "geojson");
  }
  const rows = await queryObjects(sql, layer.id, { year }, { order: "area", limit: TABLE_ROWS + 1 });
  if (rows.length > TABLE_ROWS) {
    printNote(
      `The ${TABLE_ROWS} largest objects of ${year}. CSV, JSON and GeoJSON have them all, with their features.`,
    );
  }
  return [rows.slice(0, TABLE_ROWS)];
}

async function show(database: Sql, name: string, options: ObjectsOptions, command: Command): Promise<void> {
  const { format } = options;
  const layer = await layerToShow(database, await regionNamed(database, name), options.product);
  const years = layer ? await yearsToShow(database, layer, options.year) : [];
  const latest = years.at(-1);
  if (!layer || !latest) {
    return options.weekly ? printRows(format, OBJECT_WEEK_COLUMNS, []) : printObjects(format, objectColumns([]), []);
  }
  if (!(options.id || options.at)) {
    return printObjects(format, objectColumns([latest]), await listYear(database, layer, latest.year, format));
  }
  const rows = await pickObjects(database, layer, years, options);
  if (!options.weekly) {
    return printObjects(format, objectColumns(years), [rows]);
  }
  const object = rows[rows.length - 1];
  printNote(`Object ${objectId(object)}, of ${Number(object.areaHa.toPrecision(3))} ha.`);
  const weeks = await withPool(command, ({ run }) => objectWeekly({ sql: database, run }, layer, object, options), 1);
  printRows(format, OBJECT_WEEK_COLUMNS, weeks);
}

export function define(command: Command): void {
  command
    .summary("list a region's objects, or follow one through the weeks")
    .description("Lists the fields, stands and other patches of like land that each year's best view was cut into.")
    .argument("<name>", "the region")
    .option(
      "--year <year>",
      "which year's objects (default: the latest, or with --at all)",
      wholeNumberBetween(1000, 9999),
    )
    .addOption(new Option("--id <id>", "one object, such as 2024-3-17").conflicts(["year", "at"]))
    .option("--at <lon,lat>", "the object under a point", position)
    .option("--weekly", "the weekly NDVI of that object's pixels, through all the years");
  addDateRange(command, "week")
    .addOption(productOption())
    .addOption(formatOption(["table", "csv", "json", "geojson"]))
    .action(async (name: string, options: ObjectsOptions) => {
      checkOptions(options);
      await withDatabase(command, (database) => show(database, name, options, command));
    });
  examples(command, [
    "objects farm --year 2024 --format geojson > fields.geojson",
    "objects farm --at -122.31,47.05",
    "objects farm --id 2024-3-17 --weekly --from 2020",
  ]);
}
