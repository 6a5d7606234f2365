import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTable, readTable } from "../../../src/io/table/read.ts";
import { findColumn, requireColumn } from "../../../src/io/table/table.ts";
import { scratchFolder } from "../../support/scratch.ts";

const read = (content, options?) => parseTable(Buffer.from(content), "t.csv", options);
const cells = ({ header, rows }) => [header, ...rows];
const utf16 = (text) => Buffer.from(text, "utf16le");

const PLAIN = "plot,area,class\nChêne,1.5,oak\nB,2,fir\n";

test.each([
  ["a byte-order mark", `\ufeff${PLAIN}`],
  ["UTF-16", utf16(`\ufeff${PLAIN}`)],
  ["UTF-16 with no mark", utf16(PLAIN)],
  ["big-endian UTF-16 with no mark", utf16(PLAIN).swap16()],
  ["Windows-1252", Buffer.from(PLAIN, "latin1")],
  ["gzip", gzipSync(PLAIN)],
  ["old Mac line ends", PLAIN.replaceAll("\n", "\r")],
  ["Excel's hint", `sep=:\n${PLAIN.replaceAll(",", ":")}`],
  ["a title with commas above semicolons", `Plots, north, 2020\n${PLAIN.replaceAll(",", ";")}`],
  ["details above", `Author,Ann\nExported,2020-01-01\n\n${PLAIN}`],
  ["group names above", `Where,Size,Kind\n${PLAIN}`],
  ["comments", `# made by a, b, c\n${PLAIN}# the end`],
  ["units", PLAIN.replace("\n", "\n,(ha),-\n")],
  ["a total and a remark", `${PLAIN}Total,3.5,\n\nSource: our survey\n`],
  ["a repeated header", PLAIN.replace("B,", "\ufeffplot,area,class\nB,")],
  ["blank rows and columns", `${PLAIN.replaceAll("\n", ",,\n")},,,,\n  \n`],
  ["padded and quoted cells", 'plot , "area", class\n"Chêne", 1.5 , " oak "\nB,2,fir'],
  ["Markdown", "```\n| plot | area | class |\n|---|---:|---|\n| Chêne | 1.5 | oak |\n| B | 2 | fir |\n```"],
])("a table is the same with %s", (_, content) => {
  expect(cells(read(content))).toEqual([
    ["plot", "area", "class"],
    ["Chêne", "1.5", "oak"],
    ["B", "2", "fir"],
  ]);
});

test("what is skipped or assumed is noted", () => {
  const table = read(Buffer.from("Our plots\nname,area\n\x80\x96,1\nTotal,1\n", "latin1"));
  expect(table.rows).toEqual([["€–", "1"]]);
  expect(table.notes.join()).toMatch(/--encoding.*line 1, above.*line 4, beneath/);
});

test("a code page can be named", () => {
  expect(read(Buffer.from("name\n\xcb\xe5\xf1", "latin1"), { encoding: "cp1251" }).rows).toEqual([["Лес"]]);
  expect(() => read("a\nb", { encoding: "klingon" })).toThrow("--encoding klingon");
});

test("lines are counted through blank rows and cells that span lines", () => {
  expect(read('a,b\r\n\r\n"x\r\ny",1\r\nz,2\r\n').lines).toEqual([3, 5]);
});

test("rows that look like a header or a footer are kept when they are data", () => {
  expect(read("class,area\ngrass,NA\nsoil,1\ntree,2\naverage,3\n").rows).toHaveLength(4);
  expect(read("name,path\na,/x\nb,/y\n").rows).toHaveLength(2);
  expect(read("/a/b, c.tif\n/a/d.tif\n/a/e.tif\n").header).toEqual(["/a/b, c.tif"]);
});

test.each([
  ["", "is empty"],
  ["PK\x03\x04\x14\0[Content_Types].xml", 'workbook (.xlsx or .ods). Save the sheet as "CSV UTF-8"'],
  ["<!DOCTYPE html><title>Sign in</title>", "web page"],
  ['{"type": "FeatureCollection"}', "JSON"],
  [gzipSync(PLAIN).subarray(0, 20), "damaged gzip"],
  ['a,b\n1,2\n"3,4\n5,6\n', "line 3: a quotation mark is never closed"],
  ["date,ndvi\n2020-01-01,0,5\n2020-01-02,0,6\n", "line 2: the row has more cells"],
  ["date,ndvi,\n2020-01-01,0,5\n", "line 2: the row has more cells"],
  [Buffer.alloc(5_000_001, "\n"), "limit of 5,000,000 lines"],
])("bad input %# is refused with its cause", (content, cause) => {
  expect(() => read(content)).toThrow(cause);
});

test("a missing file, a folder and a file past the limit are named", async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, "big.gz"), Buffer.concat(Array(101).fill(gzipSync(Buffer.alloc(1e6, "a")))));
  await expect(readTable(join(folder, "no.csv"))).rejects.toThrow("no.csv does not exist");
  await expect(readTable(folder)).rejects.toThrow("is a folder");
  await expect(readTable(join(folder, "big.gz"))).rejects.toThrow("limit of 100 MB");
});

test("columns are found whatever their case, accents, spacing and units", () => {
  const table = read("Plot ID,Área (ha),b1,B1,x_y,X Y\n1,2,3,4,5,6");
  expect(["plot_id", "area", "B1", "other"].map((name) => findColumn(table, [name]))).toEqual([0, 1, 3, undefined]);
  expect(() => findColumn(table, ["xy"])).toThrow("several columns");
  expect(() => requireColumn(table, "class", "--label")).toThrow('Give --label one of "Plot ID"');
});

test("any cells come back, under any delimiter", () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab,;|\t" \né') }).map((middle) => `x${middle}x`);
  const rows = fc.array(fc.tuple(text, fc.nat().map(String), text), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(rows, fc.constantFrom(...",;\t|"), fc.constantFrom("\n", "\r\n"), (data, delimiter, lineEnd) => {
      const all = [["name", "size", "remark"], ...data];
      const quoted = (cell) => (/^\w+$/.test(cell) ? cell : `"${cell.replaceAll('"', '""')}"`);
      expect(cells(read(all.map((row) => row.map(quoted).join(delimiter)).join(lineEnd)))).toEqual(all);
    }),
    { seed: 1, numRuns: 100 },
  );
});
