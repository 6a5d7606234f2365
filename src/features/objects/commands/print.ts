import { csvLine } from "../../../io/table/write.ts";
import type { Format } from "../../../platform/terminal/options.ts";
import { printRows } from "../../../platform/terminal/output.ts";
import { objectFeature, objectRecord } from "../operations/objects.ts";
import type { ObjectRow } from "../sql/objects.ts";

export type Pages = AsyncIterable<ObjectRow[]> | ObjectRow[][];

const BRIEF = ["id", "date", "area_ha", "ndvi", "longitude", "latitude", "cut"];

/** Waits for a slow reader, so that memory stays flat. */
function write(text: string): Promise<unknown> {
  return new Promise((resolve) => process.stdout.write(text, resolve));
}

export async function printObjects(format: Format, columns: string[], pages: Pages): Promise<void> {
  const opening = { table: "", csv: csvLine(columns), json: "[", geojson: '{"type":"FeatureCollection","features":[' };
  const closing = { table: "", csv: "", json: "\n]\n", geojson: "\n]}\n" };
  let count = 0;
  const textOf = (row: ObjectRow): string => {
    if (format === "csv") {
      return csvLine(Object.values(objectRecord(row, columns)));
    }
    return `${count++ > 0 ? "," : ""}\n${JSON.stringify((format === "json" ? objectRecord : objectFeature)(row, columns))}`;
  };
  await write(opening[format]);
  for await (const rows of pages) {
    if (format === "table") {
      const classes = rows.some((row) => row.class !== null) ? ["class", "probability"] : [];
      const records = rows.map((row) => objectRecord(row, columns));
      printRows(format, columns, records, [...BRIEF, ...classes]);
    } else {
      await write(rows.map(textOf).join(""));
    }
  }
  await write(closing[format]);
}
