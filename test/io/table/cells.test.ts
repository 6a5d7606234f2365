import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDays } from "../../../src/io/table/dates.ts";
import { holdsNumbers, parseNumbers } from "../../../src/io/table/numbers.ts";

function column(cells, delimiter = ",") {
  const rows = cells.map((cell) => [cell].flat());
  return {
    name: "t.csv",
    header: ["c"],
    headerLine: 1,
    rows,
    lines: rows.map((_, at) => at + 2),
    delimiter,
    notes: [],
  };
}

const numbers = (cells, delimiter?) => [...parseNumbers(column(cells, delimiter), 0)];
const days = (cells, dateOrder?) => parseDays(column(cells), 0, { dateOrder });

test.each([
  [
    ["0,5", "1,234"],
    [0.5, 1.234],
  ],
  [
    ["0.5", "1,234"],
    [0.5, 1234],
  ],
  [
    ["1.234,5", "2.000"],
    [1234.5, 2000],
  ],
  [[["1,234", "0,5"]], [1.234]],
  [["1.234"], [1.234]],
  [
    ["−0.25", "1\u202f234,5", "1’234", "０.５", "8.1E-1", ".5", "12,34,567"],
    [-0.25, 1234.5, 1234, 0.5, 0.81, 0.5, 1234567],
  ],
  [["", "NA", "n/a", "#DIV/0!", "-", "null", "-inf"], Array(7).fill(Number.NaN)],
])("the numbers %j are %j", (cells, expected) => {
  expect(numbers(cells)).toEqual(expected);
});

test.each(["0x10", "1e999", "5%", "1.2.3", "0.5 approx", "1 2"])("%j is not taken for a number", (cell) => {
  expect(() => numbers(["1", cell])).toThrow(`t.csv, line 3, column "c": "${cell}" is not a number`);
});

test("a separator that nothing settles is refused", () => {
  expect(() => numbers(["1,234"])).toThrow("decimal mark or a thousands separator");
  expect(() => numbers(["1.234"], ";")).toThrow("decimal mark or a thousands separator");
});

test("a column with the odd mistake still holds numbers", () => {
  expect(holdsNumbers(column(["1", "2,5", "NA", "NA", "x"]), 0)).toBe(true);
  expect(holdsNumbers(column(["oak", "fir", "2"]), 0)).toBe(false);
});

test("numbers come back from the spelling of any locale", () => {
  const locales = fc.constantFrom("en-US", "de-DE", "fr-FR", "de-CH", "sv-SE", "en-IN", "pt-BR");
  fc.assert(
    fc.property(locales, fc.array(fc.integer()), (locale, wholes) => {
      const values = [0.5, ...wholes.map((whole) => whole / 1000)];
      expect(numbers(values.map(new Intl.NumberFormat(locale).format))).toEqual(values);
    }),
    { seed: 1 },
  );
});

test.each(
  `2020-02-13|2020/2/13|2020_02_13|20200213|2020-02-13T23:59:59.999Z|2020-02-13 10:30:00 UTC|2020-02-14T01:00+02:00
  2020-02-12 23:00:00-03|20200213T103000|202002131030|2020021310|2020044|A2020044|2020-044|Feb 13, 2020|13-Feb-20
  Thursday, February 13th, 2020|13 févr. 2020|13 de febrero de 2020|13FEB2020|2020年2月13日|13.02.2020|2/13/2020 1:05 PM
  1581552000000|1.581552E12|1,581,552,000,000|1581552000|43874|43874.75|LC08_044034_20200213|1_2020_02_13_0`.split(
    /\||\n +/,
  ),
)("%j is 13 February 2020", (cell) => {
  expect(days([cell, "", "NA"])).toEqual(["2020-02-13", undefined, undefined]);
});

test.each(["2020-02-30", "2021366", "13/13/2020", "2020", "2020.01", "17", "13 Jui 2020", "soon"])(
  "%j is not a date",
  (cell) => {
    expect(() => days([cell])).toThrow("is not a date");
  },
);

test("the whole column decides between day and month, or else the flag does", () => {
  expect(days(["01/02/2020", "13/02/2020"])[0]).toBe("2020-02-01");
  expect(days(["01/02/2020", "02/13/2020"])[0]).toBe("2020-01-02");
  expect(days(["01/02/2020"], "mdy")).toEqual(["2020-01-02"]);
  expect(() => days(["01/01/2020", "01/02/2020"])).toThrow(/line 3.*2020-02-01 or 2020-01-02.*--date-order dmy\|mdy/);
  expect(() => days(["13/02/2020", "02/13/2020"])).toThrow("does not fit the order (dmy)");
  expect(() => days(["13/02/2020"], "mdy")).toThrow("given by --date-order");
  expect(() => days(["19/02/20"])).toThrow("--date-order dmy|ymd");
});

test("a time that a spreadsheet rounded is refused", () => {
  expect(() => days(["1.58155E+12"])).toThrow("rounded");
});

test("a date in any locale's spelling is read rightly or refused, never misread", () => {
  const locales = fc.constantFrom("en-US", "en-GB", "de-DE", "fr-FR", "es-ES", "pt-BR", "ja-JP", "vi-VN", "nl-NL");
  const dates = fc.array(fc.date({ min: new Date("1984"), max: new Date("2025"), noInvalidDate: true }), {
    minLength: 1,
  });
  let read = 0;
  fc.assert(
    fc.property(locales, fc.constantFrom("short", "medium", "long"), dates, (locale, dateStyle, some) => {
      const cells = some.map(new Intl.DateTimeFormat(locale, { dateStyle, timeZone: "UTC" }).format);
      let found: unknown;
      try {
        found = days(cells);
      } catch (error) {
        return void expect(error.name).toBe("InputError");
      }
      expect(found).toEqual(some.map((date) => date.toISOString().slice(0, 10)));
      read++;
    }),
    { seed: 1, numRuns: 200 },
  );
  expect(read).toBeGreaterThan(140);
});
