import { type Command, Option } from "commander";
import type { History, Sensitivity } from "../../../core/change/pixel/detector.ts";
import { detectSeries, type SeriesEvent, type SeriesResult } from "../../../core/change/series.ts";
import { InputError } from "../../../core/errors.ts";
import { roundTo } from "../../../core/rounding.ts";
import { counted } from "../../../core/wording.ts";
import { DATE_ORDERS } from "../../../io/table/dates.ts";
import { readSeries, type Series, type SeriesOptions } from "../../../io/table/series.ts";
import type { Row } from "../../../io/table/write.ts";
import { examples, type Format, formatOption, numberBetween } from "../../../platform/terminal/options.ts";
import { printNote, printRows } from "../../../platform/terminal/output.ts";
import { sensitivityOption } from "../../regions/commands/options.ts";

interface DetectOptions extends SeriesOptions {
  sensitivity: Sensitivity;
  format: Format;
}

const LEADING = ["id", "direction", "status", "started_on", "confirmed_on", "magnitude", "ended_on", "outcome"];
const BRIEF = [...LEADING, "cause"];
const COLUMNS = [
  ...LEADING,
  "last_seen_on",
  "observations",
  "ndvi_before",
  "ndvi_after",
  "steadiness",
  "note",
  "cause",
  "nbr_drop",
];
const EMPTY_ROW: Row = Object.fromEntries(COLUMNS.map((column) => [column, null]));

const TOO_LITTLE_HISTORY = "too-little-history";

function eventRow(id: string, event: SeriesEvent): Row {
  return {
    ...EMPTY_ROW,
    id,
    direction: event.direction,
    status: event.status,
    started_on: event.startedOn,
    confirmed_on: event.confirmedOn ?? null,
    magnitude: roundTo(Math.abs(event.before - event.after), 4),
    ended_on: event.endedOn ?? null,
    outcome: event.outcome ?? null,
    last_seen_on: event.lastSeenOn,
    observations: event.observations,
    ndvi_before: roundTo(event.before, 4),
    ndvi_after: roundTo(event.after, 4),
    steadiness: roundTo(event.steadiness, 2),
    cause: event.cause,
    nbr_drop: event.nbrDrop ?? null,
  };
}

function shortfall({ weeks, observations, weeksNeeded, observationsNeeded }: History): string {
  const needs = [
    weeks < weeksNeeded && `a span of ${weeksNeeded} weeks (${weeksNeeded - weeks} more)`,
    observations < observationsNeeded &&
      `${observationsNeeded} weeks with a value (${observationsNeeded - observations} more)`,
  ];
  const has = `${counted(observations, "week")} with a value, spanning ${counted(weeks, "week")}`;
  return `Not enough history: has ${has}; needs ${needs.filter(Boolean).join(" and ")}.`;
}

/** A series that could not be judged gets a row that says so, or it would pass for one that did not change. */
function rowsOf(id: string, { events, history, isTooSparse }: SeriesResult): Row[] {
  if (isTooSparse && events.length === 0) {
    const note = "Not enough history: its values are mostly over half a year apart; needs at least three a year.";
    return [{ ...EMPTY_ROW, id, status: TOO_LITTLE_HISTORY, note }];
  }
  if (!history.ready) {
    return [{ ...EMPTY_ROW, id, status: TOO_LITTLE_HISTORY, note: shortfall(history) }];
  }
  return events.map((event) => eventRow(id, event));
}

function detect(file: string, { id, observations }: Series, sensitivity: Sensitivity): Row[] {
  try {
    return rowsOf(id, detectSeries(observations, sensitivity));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${file}, series ${id}: ${error.message}`) : error;
  }
}

function summarise(rowsBySeries: Row[][]): string {
  const unchanged = rowsBySeries.filter((rows) => rows.length === 0).length;
  const unjudged = rowsBySeries.filter((rows) => rows[0]?.status === TOO_LITTLE_HISTORY).length;
  const parts: [number, string][] = [
    [rowsBySeries.length - unchanged - unjudged, "a change"],
    [unchanged, "no change"],
    [unjudged, "not enough history to tell"],
  ];
  const counts = parts.flatMap(([count, what]) => (count > 0 ? `${count.toLocaleString("en")} with ${what}` : []));
  return `${rowsBySeries.length.toLocaleString("en")} series: ${counts.join(", ")}.`;
}

export function define(command: Command): void {
  command
    .summary("find changes in a table of NDVI series")
    .description(
      "Prints each loss and gain in a table of id, date and ndvi, with its likely cause. Columns of red, nir, swir1 and " +
        "swir2 help it, if the table has them. It needs no region and no database.",
    )
    .argument("<file>", "a CSV file or the like, or - for standard input")
    .addOption(sensitivityOption().default("normal"))
    .option("--id-column <name>", "the column that tells series apart, or none (default: found by its name)")
    .option("--date-column <name>", "the column of dates (default: found by its name)")
    .option("--ndvi-column <name>", "the column of NDVI (default: found by its name)")
    .option("--red-column <name>", "the column of red reflectance, or none (default: found by its name)")
    .option("--nir-column <name>", "the column of near infrared, or none (default: found by its name)")
    .option("--swir1-column <name>", "the column of infrared at 1.6 µm, or none (default: found by its name)")
    .option("--swir2-column <name>", "the column of infrared at 2.2 µm, or none (default: found by its name)")
    .addOption(new Option("--date-order <order>", "how to read a date such as 03/04/2020").choices(DATE_ORDERS))
    .option("--scale <factor>", "what turns the values into NDVI, such as 0.0001", numberBetween(0, Infinity))
    .option("--encoding <name>", "the file's text encoding, such as windows-1250 (default: detected)")
    .addOption(formatOption())
    .action(async (file: string, options: DetectOptions) => {
      const { series, notes } = await readSeries(file, options);
      for (const note of notes) {
        printNote(note);
      }
      const rowsBySeries = series.map((one) => detect(file, one, options.sensitivity));
      const rows = rowsBySeries.flat();
      printRows(options.format, COLUMNS, rows, rows.some((row) => row.note) ? [...BRIEF, "note"] : BRIEF);
      printNote(summarise(rowsBySeries));
    });
  examples(command, [
    "detect plots.csv",
    "detect ee-chart.csv --sensitivity high --format csv > changes.csv",
    "detect export.csv --id-column plot --date-order dmy",
  ]);
}
