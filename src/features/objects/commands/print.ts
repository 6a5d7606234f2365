import { csvChunks, geoJsonChunks, jsonChunks, type Pages } from "../../../io/table/stream.ts";
import type { Row } from "../../../io/table/write.ts";
import type { Format } from "../../../platform/terminal/options.ts";
import { printChunks, printRows } from "../../../platform/terminal/output.ts";
import { objectFeature, objectRecord } from "../operations/objects.ts";
import type { ObjectRow } from "../sql/objects.ts";

const BRIEF = ["id", "date", "area_ha", "ndvi", "longitude", "latitude", "cut"];

export async function printObjects(format: Format, columns: string[], pages: Pages<ObjectRow>): Promise<void> {
  const recordOf = (row: ObjectRow): Row => objectRecord(row, columns);
  switch (format) {
    case "csv":
      return printChunks(csvChunks(columns, pages, recordOf));
    case "json":
      return printChunks(jsonChunks(pages, recordOf));
    case "geojson":
      return printChunks(geoJsonChunks(pages, (row) => objectFeature(row, columns)));
    case "table":
      for await (const rows of pages) {
        const classes = rows.some((row) => row.class !== null) ? ["class", "probability"] : [];
        printRows(format, columns, rows.map(recordOf), [...BRIEF, ...classes]);
      }
  }
}
