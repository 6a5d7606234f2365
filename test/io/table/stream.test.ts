import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { csvChunks, geoJsonChunks, jsonChunks } from "../../../src/io/table/stream.ts";

const rowOf = (id: number) => ({ note: "=1+1", id });

test.each([
  [[], []],
  [[[]], []],
  [
    [[], [1, 2], [], [3], []],
    [1, 2, 3],
  ],
])("the pages %j make one whole document", async (pages, ids) => {
  const rows = ids.map(rowOf);
  expect(await text(csvChunks(["id", "note"], pages, rowOf))).toBe(
    `id,note\n${ids.map((id) => `${id},'=1+1\n`).join("")}`,
  );
  expect(JSON.parse(await text(jsonChunks(pages, rowOf)))).toEqual(rows);
  expect(JSON.parse(await text(geoJsonChunks(pages, rowOf)))).toEqual({ type: "FeatureCollection", features: rows });
});
