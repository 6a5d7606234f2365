import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatCsv, formatTable } from "../../../src/io/table/write.ts";

test("numbers stay numbers, and what is missing is empty", () => {
  const row = { a: -0.25, b: "-3.5", c: null, d: Number.NaN, e: false };
  expect(formatCsv([..."abcde", "constructor"], [row])).toBe("a,b,c,d,e,constructor\n-0.25,-3.5,,,false,\n");
});

test.each(["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "＝1"])("%j is not left as a formula", (text) => {
  expect(parse(formatCsv([text], [{ [text]: text }]))).toEqual([[`'${text}`], [`'${text}`]]);
});

test("a semicolon cannot start a formula in a spreadsheet that splits there", () => {
  expect(formatCsv(["a"], [{ a: "x;=1" }])).toBe('a\n"x;=1"\n');
});

test("csv-parse reads back any text", () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab,;" \n\ré') }).map((rest) => `x${rest}`);
  fc.assert(
    fc.property(text, text, (a, b) => {
      expect(parse(formatCsv(["a", "b"], [{ a, b }]), { columns: true })).toEqual([{ a, b }]);
    }),
    { seed: 1 },
  );
});

test("a table aligns decimals and wide letters, and cannot drive the terminal", () => {
  const rows = [
    { zone: "森林", ndvi: 0.5, pixels: 1200 },
    { zone: "a\u001b[2J\nb", ndvi: -0.125, pixels: null },
  ];
  expect(formatTable(["zone", "ndvi", "pixels"], rows).split("\n")).toEqual([
    "zone       ndvi  pixels",
    "森林      0.500    1200",
    "a\ufffd[2J b  -0.125",
    "",
  ]);
});
