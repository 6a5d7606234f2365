import fc from "fast-check";
import { expect, test } from "vitest";
import { chooseEvidence } from "../../../src/core/alerts/evidence-weeks.ts";
import { weekOf } from "../../../src/core/week.ts";

const alert = { startedOn: "2023-06-05", confirmedOn: "2023-07-03", lastSeenOn: "2023-10-02" };
const seen = (day: string, coverage: number) => ({ day, week: weekOf(day), coverage });

test("a clear week wins over a nearer cloudy one, and a like season over a recent week", () => {
  const weeks = [
    seen("2021-07-19", 1),
    seen("2022-07-18", 0.6),
    seen("2022-07-25", 1),
    seen("2023-05-01", 1),
    seen("2023-07-03", 0.6),
    seen("2023-07-17", 1),
  ];
  expect(chooseEvidence(weeks, alert)).toMatchObject({ before: { day: "2022-07-25" }, after: { day: "2023-07-17" } });
});

test("an image is chosen just when a week on its side was at least half clear", () => {
  const [start, end] = [alert.startedOn, alert.lastSeenOn].map(weekOf);
  const week = fc.record({
    week: fc.integer({ min: start - 30, max: end + 10 }),
    coverage: fc.double({ min: 0, max: 1, noNaN: true }),
  });
  fc.assert(
    fc.property(fc.array(week), (weeks) => {
      const { before, after } = chooseEvidence(weeks, alert);
      const clear = weeks.filter(({ coverage }) => coverage >= 0.5);
      const earlier = clear.filter((one) => one.week < start);
      const during = clear.filter((one) => one.week >= start && one.week <= end);
      expect(earlier.length > 0 ? earlier : [undefined]).toContain(before);
      expect(during.length > 0 ? during : [undefined]).toContain(after);
    }),
    { seed: 1 },
  );
});
