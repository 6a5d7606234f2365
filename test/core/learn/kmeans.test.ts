import fc from "fast-check";
import { expect, test } from "vitest";
import { assignPoints, countPoints, kMeans } from "../../../src/core/learn/kmeans.ts";
import { costCurve, elbowOf } from "../../../src/core/learn/kmeans-elbow.ts";
import { sampleIndices, seededRandom, shuffle } from "../../../src/core/random.ts";

/** Eight points one unit from each of `count` centres, which lie 100 along their own axes. */
function blobs(count: number) {
  const rows = Array.from({ length: count * 8 }, (_, row) => {
    const point = new Array(count + 4).fill(0);
    point[row >> 3] = 100;
    point[count + (row % 4)] = row & 4 ? 1 : -1;
    return point;
  });
  return { values: Float32Array.from(rows.flat()), dimensions: count + 4 };
}

test("clusters that lie apart are found, with the cost that arithmetic gives", () => {
  const { labels, cost } = kMeans(blobs(5), { k: 5, seed: 3 });
  expect(cost).toBe(40);
  expect(labels.every((label, row) => label === labels[row & ~7])).toBe(true);
});

test.each([2, 4, 7])("the elbow of %i blobs is their number", (count) => {
  expect(elbowOf(costCurve(blobs(count), 1, 12))).toBe(count);
});

test("there are no more clusters than different rows", () => {
  const points = { values: Float32Array.of(1, 1, 5, 5, 9), dimensions: 1 };
  expect([...kMeans(points, { k: 8, seed: 1 }).centres.values].sort()).toEqual([1, 5, 9]);
  expect(elbowOf(costCurve(points, 1))).toBe(3);
});

test("no rows, or a missing value, is refused", () => {
  expect(() => kMeans({ values: new Float32Array(), dimensions: 2 }, { k: 2, seed: 1 })).toThrow(RangeError);
  expect(() => kMeans({ values: Float32Array.of(Number.NaN), dimensions: 1 }, { k: 1, seed: 1 })).toThrow(RangeError);
});

test("a seed gives one result, in which each row has its nearest centre", () => {
  const rows = fc.array(fc.tuple(fc.nat(50), fc.nat(50)), { minLength: 1, maxLength: 60 });
  const property = fc.property(rows, fc.integer({ min: 1, max: 6 }), fc.nat(), (pairs, k, seed) => {
    const points = { values: Float32Array.from(pairs.flat()), dimensions: 2 };
    const result = kMeans(points, { k, seed });
    expect(kMeans(points, { k, seed })).toEqual(result);
    expect(assignPoints(points, result.centres).labels).toEqual(result.labels);
    const { values } = result.centres;
    pairs.forEach(([x, y], row) => {
      const away = (centre: number) => (x - values[2 * centre]) ** 2 + (y - values[2 * centre + 1]) ** 2;
      const distances = Array.from({ length: countPoints(result.centres) }, (_, centre) => away(centre));
      expect(away(result.labels[row])).toBe(Math.min(...distances));
    });
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("shuffles and samples favour no outcome, and streams differ", () => {
  const random = seededRandom(7);
  for (const draw of [() => shuffle(random, [1, 2, 3]), () => sampleIndices(random, 4, 2)]) {
    const counts = new Map<string, number>();
    for (let turn = 0; turn < 6000; turn++) {
      const outcome = draw().join();
      counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    }
    // Each of six outcomes is expected 1,000 times, with a standard deviation of 29.
    expect([...counts.values()].map((count) => Math.abs(count - 1000) < 120)).toEqual(new Array(6).fill(true));
  }
  expect(new Set([seededRandom(1)(), seededRandom(2)(), seededRandom(1, 1)()]).size).toBe(3);
});
