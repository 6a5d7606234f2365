import simplify from "simplify-js";
import type { Position, Ring, Shape } from "./geometry.ts";
import { boxOfRing, boxOfShape } from "./shape.ts";

/** By default a shape keeps the detail that a map this many pixels wide could show. */
const MAP_PIXELS = 4000;

/** Whatever the tolerance, a ring keeps this much of its own form, so that no small field collapses. */
const SHARE_OF_RING = 1 / 20;

function simplifyRing(ring: Ring, tolerance: number): Ring {
  const [west, south, east, north] = boxOfRing(ring);
  const points = ring.map(([x, y]) => ({ x, y }));
  const kept = simplify(points, Math.min(tolerance, SHARE_OF_RING * Math.max(east - west, north - south)));
  return kept.length > 3 ? kept.map(({ x, y }): Position => [x, y]) : ring;
}

/** Fewer vertices, for display only: rings may come to cross. `tolerance` is in the shape's own units. */
export function simplifyShape(shape: Shape, tolerance?: number): Shape {
  const [, south, , north] = boxOfShape(shape);
  // The height is the measure, as a shape across the antimeridian is as wide as the world.
  const limit = tolerance ?? (north - south) / MAP_PIXELS;
  return shape.map((polygon) => polygon.map((ring) => simplifyRing(ring, limit)));
}
