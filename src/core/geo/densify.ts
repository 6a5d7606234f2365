import type { Position, Ring } from "./geometry.ts";
import { longitudeNear, type Transform } from "./projection.ts";

/** How closely a converted ring must follow the curves that its straight edges become. */
export interface Fidelity {
  /** The farthest that a chord may stray from its curve, in the units of the result. */
  tolerance: number;
  /** In the units of the source. Shorter edges cannot bend enough to matter, and are not examined. */
  shortest: number;
  /** In the units of the source. Longer edges are always halved, since an S-curve's middle lies on its chord. */
  longest: number;
  /** Whether the result is longitude and latitude, in which a step of nearly 360 is a short one. */
  wraps?: boolean;
}

/** Bounds the work at a break in the map, where halving never helps: at most 4,096 pieces an edge. */
const MOST_HALVINGS = 12;

/** Converts a ring, adding vertices where its edges bend. */
export function convertRing(ring: Ring, convert: Transform, fidelity: Fidelity): Ring {
  const result: Ring = [convert(ring[0])];
  const follow = (from: Position, to: Position, end: Position, halvings: number): void => {
    const length = Math.abs(to[0] - from[0]) + Math.abs(to[1] - from[1]);
    if (length > fidelity.shortest && halvings < MOST_HALVINGS) {
      const middle: Position = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
      const image = convert(middle);
      if (length > fidelity.longest || strays(result[result.length - 1], image, end, fidelity)) {
        follow(from, middle, image, halvings + 1);
        follow(middle, to, end, halvings + 1);
        return;
      }
    }
    result.push(end);
  };
  for (let at = 1; at < ring.length; at++) {
    follow(ring[at - 1], ring[at], convert(ring[at]), 0);
  }
  return result;
}

function strays(start: Position, middle: Position, end: Position, { tolerance, wraps }: Fidelity): boolean {
  const startX = wraps ? longitudeNear(start[0], middle[0]) : start[0];
  const endX = wraps ? longitudeNear(end[0], middle[0]) : end[0];
  return Math.hypot((startX + endX) / 2 - middle[0], (start[1] + end[1]) / 2 - middle[1]) > tolerance;
}
