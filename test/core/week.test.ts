import fc from "fast-check";
import { expect, test } from "vitest";
import * as weeks from "../../src/core/week.ts";

// Expected weeks are those of Python's date.isocalendar().
test.each([
  ["2013-01-02", "2013-W01"],
  ["2013-12-29", "2013-W52"],
  ["2013-12-30", "2014-W01"],
  ["2021-01-03", "2020-W53"],
  ["2021-01-04", "2021-W01"],
  ["1984-03-16", "1984-W11"],
])("%s lies in %s", (day, week) => {
  expect(weeks.formatWeek(weeks.weekOf(day))).toBe(week);
});

test("every day lies between its week's Monday and Sunday, and the week's name reads back", () => {
  const property = fc.property(fc.integer({ min: 0, max: 40_000 }), (number) => {
    const day = weeks.dayFromNumber(number);
    const week = weeks.weekOf(day);
    expect(new Date(weeks.weekStart(week)).getUTCDay()).toBe(1);
    expect(weeks.weekStart(week) <= day && day <= weeks.weekEnd(week)).toBe(true);
    expect(weeks.parseWeek(weeks.formatWeek(week))).toBe(week);
  });
  fc.assert(property, { seed: 1 });
});

test("dates and weeks that do not exist are refused", () => {
  for (const text of ["2021-02-29", "2021-13", "2021-W53", "2021-W00", "21", "1/2/2021"]) {
    expect(weeks.parsePeriod(text)).toBeUndefined();
  }
  expect(weeks.dayOfYear(2021, 366)).toBeUndefined();
  expect(weeks.dayOfYear(2020, 366)).toBe("2020-12-31");
});

test.each([
  ["2020", "2020-01-01", "2020-12-31"],
  ["2020-02", "2020-02-01", "2020-02-29"],
  ["2020-W53", "2020-12-28", "2021-01-03"],
  ["2020-06-01", "2020-06-01", "2020-06-01"],
])("the period %s runs from %s to %s", (text, first, last) => {
  expect(weeks.parsePeriod(text)).toEqual({ first, last });
});
