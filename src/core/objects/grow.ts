/**
 * Multiresolution region growing by local mutual best fit. In each round, every two neighbours that are each other's
 * cheapest merge become one. A region merges once a round at most, so none gets a head start.
 */
import type { Image, Segments } from "./image.ts";
import { type Criterion, mergeCost, mergeRegions, perimeterOf, type Regions, regionsOf } from "./regions.ts";
import { seedsOf } from "./seeds.ts";

/** The pairs of regions that touch, each once, with the earlier region first. */
interface Borders {
  count: number;
  first: Int32Array;
  second: Int32Array;
  length: Int32Array;
  cost: Float32Array;
}

interface Growth {
  regions: Regions;
  borders: Borders;
  /** For each region, the one that took it in, or itself. */
  parent: Int32Array;
  /** For each region, the last round in which it merged. */
  mergedIn: Int32Array;
  /** For each region, the cost of its cheapest border in this round. */
  least: Float32Array;
  /** Lists of the borders that this round has renamed: each region's latest, and each border's next. */
  latest: Int32Array;
  next: Int32Array;
}

const NONE = -1;

/**
 * A merge counts as a region's cheapest if it costs little more: this share of the limit, up to a fixed amount. On
 * aerial imagery that saves a fifth of the time, and adds under 1% to the spread of values within objects.
 */
const SLACK_SHARE = 0.015;
const MOST_SLACK = 14;

/** Adds to the length of the border between two regions, which is in `owner`'s list if it is there already. */
function addBorder(growth: Growth, owner: number, one: number, other: number, sides: number): void {
  const { borders, latest, next } = growth;
  let border = latest[owner];
  while (border !== NONE && (borders.first[border] !== one || borders.second[border] !== other)) {
    border = next[border];
  }
  if (border !== NONE) {
    borders.length[border] += sides;
    return;
  }
  border = borders.count++;
  borders.first[border] = one;
  borders.second[border] = other;
  borders.length[border] = sides;
  next[border] = latest[owner];
  latest[owner] = border;
}

function addSide(growth: Growth, one: number, other: number): void {
  if (one !== other && one > 0 && other > 0) {
    const later = Math.max(one, other);
    addBorder(growth, later, one + other - later, later, 1);
  }
}

function startGrowth(image: Image, seeds: Segments, criterion: Criterion): Growth {
  const { labels } = seeds;
  const count = seeds.count + 1;
  // A map of n regions has fewer than 3n borders.
  const column = (): Int32Array => new Int32Array(3 * count);
  const growth = {
    regions: regionsOf(image, seeds, criterion),
    borders: { count: 0, first: column(), second: column(), length: column(), cost: new Float32Array(3 * count) },
    parent: new Int32Array(count).map((_, region) => region),
    mergedIn: new Int32Array(count),
    least: new Float32Array(count).fill(Infinity),
    latest: new Int32Array(count).fill(NONE),
    next: column(),
  };
  for (let row = 0, pixel = 0; row < image.height; row++) {
    for (let left = 0; pixel < (row + 1) * image.width; left = labels[pixel++]) {
      addSide(growth, left, labels[pixel]);
      addSide(growth, row > 0 ? labels[pixel - image.width] : 0, labels[pixel]);
    }
  }
  return growth;
}

/** Only the borders of regions that have just merged are costed again. */
function findCheapest({ regions, borders, mergedIn, least }: Growth, round: number): void {
  const { count, first, second, length, cost } = borders;
  for (let border = 0; border < count; border++) {
    const one = first[border];
    const other = second[border];
    if (mergedIn[one] === round - 1 || mergedIn[other] === round - 1) {
      cost[border] = mergeCost(regions, one, other, length[border]);
    }
    least[one] = Math.min(least[one], cost[border]);
    least[other] = Math.min(least[other], cost[border]);
  }
}

/** Gives the number of merges. */
function mergeMutual(growth: Growth, round: number, limit: number): number {
  const { regions, parent, mergedIn, least, latest } = growth;
  const { count, first, second, length, cost } = growth.borders;
  const slack = Math.min(SLACK_SHARE * limit, MOST_SLACK);
  let merges = 0;
  for (let border = 0; border < count; border++) {
    const one = first[border];
    const other = second[border];
    latest[one] = NONE;
    latest[other] = NONE;
    const fits = cost[border] <= least[one] + slack && cost[border] <= least[other] + slack && cost[border] < limit;
    if (fits && mergedIn[one] !== round && mergedIn[other] !== round) {
      mergeRegions(regions, one, other, length[border], cost[border]);
      parent[other] = one;
      mergedIn[one] = round;
      mergedIn[other] = round;
      merges++;
    }
  }
  return merges;
}

/** Gives the borders their regions' new names, drops those now inside a region, and joins those that are now one. */
function renameBorders(growth: Growth, round: number): void {
  const { regions, borders, parent, mergedIn, least } = growth;
  const { count, first, second, length, cost } = borders;
  borders.count = 0;
  for (let border = 0; border < count; border++) {
    const one = Math.min(parent[first[border]], parent[second[border]]);
    const other = Math.max(parent[first[border]], parent[second[border]]);
    least[one] = Infinity;
    least[other] = Infinity;
    if (mergedIn[one] !== round && mergedIn[other] !== round) {
      const kept = borders.count++;
      first[kept] = one;
      second[kept] = other;
      length[kept] = length[border];
      cost[kept] = cost[border];
    } else if (one !== other) {
      // The region with the shorter outline keeps the list, as the other may have thousands of neighbours.
      const owner = perimeterOf(regions, one) <= perimeterOf(regions, other) ? one : other;
      addBorder(growth, owner, one, other, length[border]);
    }
  }
}

/** Turns seeds' labels into objects' labels. A parent is an earlier region, so it has its number already. */
function followParents(labels: Int32Array, parent: Int32Array): Segments {
  const numbers = new Int32Array(parent.length);
  let count = 0;
  for (let region = 1; region < parent.length; region++) {
    numbers[region] = parent[region] === region ? ++count : numbers[parent[region]];
  }
  for (let pixel = 0; pixel < labels.length; pixel++) {
    labels[pixel] = numbers[labels[pixel]];
  }
  return { labels, count };
}

/** Every object is joined by the sides of its pixels, and no two neighbours are left that the criterion would merge. */
export function growRegions(image: Image, criterion: Criterion): Segments {
  const seeds = seedsOf(image, criterion);
  const growth = startGrowth(image, seeds, criterion);
  const limit = criterion.scale ** 2;
  for (let round = 1; ; round++) {
    findCheapest(growth, round);
    if (mergeMutual(growth, round, limit) === 0) {
      break;
    }
    renameBorders(growth, round);
  }
  return followParents(seeds.labels, growth.parent);
}
