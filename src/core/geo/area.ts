import { clamp } from "../rounding.ts";
import type { Position, Ring, Shape } from "./geometry.ts";
import type { Grid } from "./grid.ts";
import { mapPosition } from "./pixel-space.ts";
import { projectionFacts, RADIANS_PER_DEGREE, transformer, WGS84 } from "./projection.ts";
import { countCrossings, edgesAcross, type Lines, scanEdges } from "./scanline.ts";

const SEMI_MAJOR_METRES = 6378137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const ECCENTRICITY = Math.sqrt(ECCENTRICITY_SQUARED);
export const SQUARE_METRES_PER_HECTARE = 10_000;

/** Simpson's rule over a degree of latitude is good to a part in ten billion. */
const LONGEST_STEP_DEGREES = 1;

/** Overlaps are measured on strips between the vertices' latitudes: at most this many, and as many again evenly spaced. */
const MOST_STRIPS = 4096;

/** Enough to measure the overlap of two triangles to about a part in 100,000. */
const FEWEST_STRIPS = 256;

/** Fewer strips are used where a jagged shape would otherwise take more than about a second. */
const MOST_CROSSINGS = 10_000_000;

/** Hectares between the equator and a latitude, for each degree of longitude (Snyder 1987, equation 3-12). */
function hectaresUpTo(latitude: number): number {
  const sine = Math.sin(latitude * RADIANS_PER_DEGREE);
  const q = sine / (1 - ECCENTRICITY_SQUARED * sine * sine) + Math.atanh(ECCENTRICITY * sine) / ECCENTRICITY;
  return (SEMI_MAJOR_METRES ** 2 * (1 - ECCENTRICITY_SQUARED) * q * RADIANS_PER_DEGREE) / 2 / SQUARE_METRES_PER_HECTARE;
}

/** Positive for an anticlockwise ring. */
function ringHectares(ring: Ring): number {
  const base = hectaresUpTo(ring[0][1]);
  let sum = 0;
  let before = 0;
  for (let at = 1; at < ring.length; at++) {
    const south = ring[at - 1][1];
    const rise = ring[at][1] - south;
    const steps = Math.max(1, Math.ceil(Math.abs(rise) / LONGEST_STEP_DEGREES));
    for (let step = 1; step <= steps; step++) {
      const middle = hectaresUpTo(south + (rise * (step - 0.5)) / steps) - base;
      const after = hectaresUpTo(south + (rise * step) / steps) - base;
      sum -= (((ring[at][0] - ring[at - 1][0]) / steps) * (before + 4 * middle + after)) / 6;
      before = after;
    }
  }
  return sum;
}

/**
 * The area on the WGS 84 ellipsoid, with holes left out and overlaps counted once.
 * The rings' own areas are exact, and a scan takes off whatever they count twice.
 */
export function shapeHectares(shape: Shape): number {
  let hectares = 0;
  const signs: number[] = [];
  for (const polygon of shape) {
    polygon.forEach((ring, index) => {
      const area = ringHectares(ring);
      const sign = area >= 0 === (index === 0) ? 1 : -1;
      signs.push(sign);
      hectares += sign * area;
    });
  }
  const vertices = shape.flat().reduce((sum, ring) => sum + ring.length, 0);
  const strips = clamp(vertices, FEWEST_STRIPS, MOST_STRIPS);
  return vertices === 0 ? 0 : Math.max(0, hectares - excessHectares(shape, signs, strips));
}

/** How much more the rings count, each with its sign, than the ground that they really enclose. */
function excessHectares(shape: Shape, signs: number[], strips: number): number {
  const limits = stripLimits(shape, strips);
  const lines = middlesOf(limits);
  const edges = edgesAcross(shape, lines);
  if (strips > 1 && countCrossings(edges) > MOST_CROSSINGS) {
    return excessHectares(shape, signs, strips / 8);
  }
  let excess = 0;
  scanEdges(edges, lines, (line, spans, crossings) => {
    const counted = crossings.reduce((sum, edge) => sum + signs[edge.ring.index] * edge.direction * edge.x, 0);
    const enclosed = spans.reduce((sum, x, at) => sum + (at % 2 === 0 ? -x : x), 0);
    excess += (counted - enclosed) * (hectaresUpTo(limits[line + 1]) - hectaresUpTo(limits[line]));
  });
  return excess;
}

function stripLimits(shape: Shape, strips: number): Float64Array {
  const latitudes = Float64Array.from(shape.flat().flatMap((ring) => ring.map((position) => position[1]))).sort();
  const south = latitudes[0];
  const north = latitudes[latitudes.length - 1];
  const stride = Math.ceil(latitudes.length / strips);
  const limits = new Set(latitudes.filter((_, at) => at % stride === 0)).add(north);
  for (let strip = 1; strip < strips; strip++) {
    limits.add(south + ((north - south) * strip) / strips);
  }
  return Float64Array.from(limits).sort();
}

function middlesOf(limits: Float64Array): Lines {
  const yOf = (line: number): number => (limits[line] + limits[line + 1]) / 2;
  const firstFrom = (y: number): number => {
    let low = 0;
    for (let high = limits.length - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (yOf(middle) < y) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  return { yOf, firstFrom };
}

/** Metres from the centre of the Earth, on three axes. Unlike degrees, they have no seam and no pole. */
function inSpace([longitude, latitude]: Position): number[] {
  const sine = Math.sin(latitude * RADIANS_PER_DEGREE);
  const normal = SEMI_MAJOR_METRES / Math.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine);
  const fromAxis = normal * Math.cos(latitude * RADIANS_PER_DEGREE);
  const angle = longitude * RADIANS_PER_DEGREE;
  return [fromAxis * Math.cos(angle), fromAxis * Math.sin(angle), normal * (1 - ECCENTRICITY_SQUARED) * sine];
}

/** The ground area of a pixel. One that hangs over the edge of the world has its area on the map. */
export function pixelHectares(grid: Grid, column: number, row: number): number {
  const { kind, metresPerUnit } = projectionFacts(grid.crs);
  if (kind === "geographic") {
    const top = grid.top - row * grid.pixelHeight;
    return grid.pixelWidth * (hectaresUpTo(Math.min(90, top)) - hectaresUpTo(Math.max(-90, top - grid.pixelHeight)));
  }
  const toDegrees = transformer(grid.crs, WGS84);
  const point = (right: number, down: number): number[] =>
    inSpace(toDegrees(mapPosition(grid, [column + right, row + down])));
  const between = (from: number[], to: number[]): number[] => to.map((value, axis) => value - from[axis]);
  const across = between(point(0, 0.5), point(1, 0.5));
  const down = between(point(0.5, 0), point(0.5, 1));
  const ground = Math.hypot(
    across[1] * down[2] - across[2] * down[1],
    across[2] * down[0] - across[0] * down[2],
    across[0] * down[1] - across[1] * down[0],
  );
  const onMap = grid.pixelWidth * grid.pixelHeight * metresPerUnit ** 2;
  return (Number.isFinite(ground) ? ground : onMap) / SQUARE_METRES_PER_HECTARE;
}
