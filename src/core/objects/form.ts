/** The shape features of a set of pixels, each taken as a unit square. `docs/objects.md` gives the formulas. */
import type { Position } from "../geo/geometry.ts";
import type { RowRun } from "../geo/rasterize.ts";

export interface Form {
  area: number;
  angle: number;
  compactness: number;
  rectangle: number;
  roundness: number;
  /** The centre of mass, as a column and a row. */
  centre: Position;
}

function momentsOf(runs: RowRun[]): Pick<Form, "area" | "angle" | "centre"> {
  const [top, left] = runs[0];
  let area = 0;
  let sumX = 0;
  let sumY = 0;
  let difference = 0;
  let product = 0;
  for (const [row, column, length] of runs) {
    const x = column - left + (length - 1) / 2;
    const y = row - top;
    area += length;
    sumX += length * x;
    sumY += length * y;
    difference += length * (x * x - y * y) + (length ** 3 - length) / 12;
    product += length * x * y;
  }
  // Rows run south, hence the sign. These are whole numbers, so a shape with no main axis gets exactly 0.
  const doubled = Math.atan2(2 * (sumX * sumY - area * product), area * difference - sumX * sumX + sumY * sumY);
  return {
    area,
    angle: ((doubled * 90) / Math.PI + 180) % 180,
    centre: [left + sumX / area + 0.5, top + sumY / area + 0.5],
  };
}

/** Every run's four sides, less twice what it shares with the row above. */
function perimeterOf(runs: RowRun[]): number {
  let perimeter = 0;
  let above = 0;
  for (const [row, column, length] of runs) {
    perimeter += 2 * length + 2;
    while (runs[above][0] < row - 1 || (runs[above][0] === row - 1 && runs[above][1] + runs[above][2] <= column)) {
      above++;
    }
    for (let at = above; runs[at][0] === row - 1 && runs[at][1] < column + length; at++) {
      perimeter -= 2 * (Math.min(column + length, runs[at][1] + runs[at][2]) - Math.max(column, runs[at][1]));
    }
  }
  return perimeter;
}

/** Adds a corner to one side of a convex hull, which is built from the top down. `side` is -1 or 1. */
function extendChain(chain: Position[], x: number, y: number, side: number): void {
  while (chain.length >= 2) {
    const before = chain[chain.length - 2];
    const last = chain[chain.length - 1];
    if (side * ((last[0] - before[0]) * (y - before[1]) - (last[1] - before[1]) * (x - before[0])) > 0) {
      break;
    }
    chain.pop();
  }
  chain.push([x, y]);
}

function hullOf(runs: RowRun[]): Position[] {
  const left: Position[] = [];
  const right: Position[] = [];
  runs.forEach(([row, column, length], at) => {
    if (at === 0 || runs[at - 1][0] !== row) {
      extendChain(left, column, row, -1);
      extendChain(left, column, row + 1, -1);
    }
    if (at === runs.length - 1 || runs[at + 1][0] !== row) {
      extendChain(right, column + length, row, 1);
      extendChain(right, column + length, row + 1, 1);
    }
  });
  return left.concat(right.reverse());
}

/** The smallest enclosing rectangle has a side on a side of the hull (Freeman and Shapira 1975). */
function extentsOf(hull: Position[]): { rectangleArea: number; diameterSquared: number } {
  let rectangleArea = Infinity;
  let diameterSquared = 0;
  hull.forEach(([x, y], at) => {
    const next = hull[(at + 1) % hull.length];
    const across = next[0] - x;
    const down = next[1] - y;
    let behind = 0;
    let ahead = 0;
    let aside = 0;
    for (const corner of hull) {
      const dx = corner[0] - x;
      const dy = corner[1] - y;
      behind = Math.min(behind, dx * across + dy * down);
      ahead = Math.max(ahead, dx * across + dy * down);
      aside = Math.max(aside, Math.abs(dx * down - dy * across));
      diameterSquared = Math.max(diameterSquared, dx * dx + dy * dy);
    }
    rectangleArea = Math.min(rectangleArea, ((ahead - behind) * aside) / (across * across + down * down));
  });
  return { rectangleArea, diameterSquared };
}

/** The runs ascend by row and column, and no two in a row touch. */
export function formOf(runs: RowRun[]): Form {
  const { area, angle, centre } = momentsOf(runs);
  const { rectangleArea, diameterSquared } = extentsOf(hullOf(runs));
  return {
    area,
    angle,
    compactness: (4 * Math.PI * area) / perimeterOf(runs) ** 2,
    rectangle: area / rectangleArea,
    roundness: (4 * area) / (Math.PI * diameterSquared),
    centre,
  };
}
