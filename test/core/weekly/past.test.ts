import fc from "fast-check";
import { expect, test } from "vitest";
import { emptyPast, readPast, viewOfPast, writePast } from "../../../src/core/weekly/past.ts";

const figure = (min: number, max: number) => fc.integer({ min, max }).map((whole) => Number((whole / 1e4).toFixed(4)));

test("every zone's week comes back from its packed form as it was", () => {
  const WEEK = 2800;
  const zone = fc.record({
    ndviMean: fc.option(figure(-10_000, 10_000)),
    coverage: figure(0, 10_000),
    compared: figure(0, 10_000),
    anomaly: fc.option(figure(-20_000, 20_000)),
    flag: fc.constantFrom("normal", "low", "high", "too-little-data"),
    spell: fc.option(fc.integer({ min: 0, max: WEEK })),
  });
  const property = fc.property(fc.array(zone), (zones) => {
    const view = viewOfPast(emptyPast(zones.length));
    for (const [index, past] of zones.entries()) {
      writePast(view, WEEK, index, past);
    }
    expect(zones.map((_, index) => readPast(view, WEEK, index))).toEqual(zones);
  });
  fc.assert(property, { seed: 1 });
});
