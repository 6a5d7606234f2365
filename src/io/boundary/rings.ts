import { wrapShape } from "../../core/geo/clip.ts";
import type { Polygon, Position, Ring, Shape } from "../../core/geo/geometry.ts";
import { boxOfRing, boxWithin, ringSurrounds, signedArea } from "../../core/geo/shape.ts";
import { unwrapPolygon } from "../../core/geo/unwrap.ts";
import type { Reading } from "./reading.ts";

export function samePosition(one: Position, other: Position): boolean {
  return one[0] === other[0] && one[1] === other[1];
}

/** Drops repeated positions, and closes the ring if its writer did not. */
export function closeRing(positions: Position[]): Ring {
  const ring = positions.filter((position, at) => at === 0 || !samePosition(position, positions[at - 1]));
  if (ring.length > 0 && !samePosition(ring[0], ring[ring.length - 1])) {
    ring.push(ring[0]);
  }
  return ring;
}

/** Whether a ring is more than a line. Its signed area would not tell, as a bow tie's halves cancel. */
function hasBreadth(ring: Ring): boolean {
  const [origin, next] = ring;
  const sideways = ([x, y]: Position): number =>
    (x - origin[0]) * (next[1] - origin[1]) - (y - origin[1]) * (next[0] - origin[0]);
  return ring.length > 3 && ring.some((position) => sideways(position) !== 0);
}

/** Closed rings that enclose something. Empty if the outer ring does not. */
export function tidyPolygon(polygon: Position[][]): Polygon {
  const rings = polygon.map(closeRing);
  return rings.length > 0 && hasBreadth(rings[0]) ? rings.filter(hasBreadth) : [];
}

/** Some writers list separate parts as the rings of one polygon, or a hole before its outer ring. */
function separateParts(polygon: Polygon, reading: Reading): Shape {
  if (polygon.length === 1) {
    return [polygon];
  }
  const sizes = polygon.map((ring) => Math.abs(signedArea(ring)));
  const outer = polygon[sizes.reduce((largest, size, at) => (size > sizes[largest] ? at : largest), 0)];
  const box = boxOfRing(outer);
  const shape: Shape = [[outer]];
  for (const ring of polygon.filter((each) => each !== outer)) {
    if (boxWithin(boxOfRing(ring), box) || ringSurrounds(outer, ring)) {
      shape[0].push(ring);
    } else {
      reading.warn("a polygon has a hole that lies outside it, which was taken as a separate part.");
      shape.push([ring]);
    }
  }
  return shape;
}

/** A polygon of longitudes and latitudes as parts within -180..180. */
export function settlePolygon(polygon: Polygon, reading: Reading): Shape {
  const unwrapped = unwrapPolygon(polygon, { maySpanMap: true });
  if (unwrapped[0] !== polygon[0]) {
    reading.warn("an edge spans more than 180° of longitude, and was taken the short way, across the antimeridian.");
  }
  return wrapShape(separateParts(unwrapped, reading));
}
