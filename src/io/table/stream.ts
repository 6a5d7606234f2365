/** Rows as CSV, JSON or GeoJSON text, a page at a time, so that memory stays flat however many there are. */
import { csvLine, csvRow, type Row } from "./write.ts";

export type Pages<Item> = AsyncIterable<Item[]> | Iterable<Item[]>;

export async function* csvChunks<Item>(
  columns: string[],
  pages: Pages<Item>,
  rowOf: (item: Item) => Row,
): AsyncGenerator<string, void> {
  yield csvLine(columns);
  for await (const items of pages) {
    yield items.map((item) => csvRow(columns, rowOf(item))).join("");
  }
}

/** An array, with one value on each line. */
async function* arrayChunks<Item>(pages: Pages<Item>, jsonOf: (item: Item) => object): AsyncGenerator<string, void> {
  let count = 0;
  yield "[";
  for await (const items of pages) {
    yield items.map((item) => `${count++ > 0 ? "," : ""}\n${JSON.stringify(jsonOf(item))}`).join("");
  }
  yield "\n]";
}

export async function* jsonChunks<Item>(pages: Pages<Item>, rowOf: (item: Item) => Row): AsyncGenerator<string, void> {
  yield* arrayChunks(pages, rowOf);
  yield "\n";
}

export async function* geoJsonChunks<Item>(
  pages: Pages<Item>,
  featureOf: (item: Item) => object,
): AsyncGenerator<string, void> {
  yield '{"type":"FeatureCollection","features":';
  yield* arrayChunks(pages, featureOf);
  yield "}\n";
}
