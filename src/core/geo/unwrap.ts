import type { Polygon, Position, Ring } from "./geometry.ts";
import { boxOfRing } from "./shape.ts";

/** Degrees. World maps often stop just short of the antimeridian, at 179.9999. */
const SEAM_SLACK = 1.1e-4;

/** Degrees of latitude. A belt round the world is taller than this, and a field's step across the seam is not. */
const SHORTEST_SEAM_EDGE = 0.01;

/** Whether the edge that ends at `at` runs the whole width of the map on purpose, as the foot of Antarctica does. */
function spansTheMap(ring: Ring, at: number): boolean {
  const [from, to] = [ring[at - 1], ring[at]];
  const before = ring[at > 1 ? at - 2 : ring.length - 2];
  const after = ring[at + 1 < ring.length ? at + 1 : 1];
  const followsSeam = (one: Position, other: Position): boolean =>
    Math.abs(one[0] - other[0]) < SEAM_SLACK && Math.abs(one[1] - other[1]) > SHORTEST_SEAM_EDGE;
  return (
    (followsSeam(before, from) || followsSeam(to, after)) && Math.abs(Math.abs(to[0] - from[0]) - 360) < 2 * SEAM_SLACK
  );
}

function unwrapRing(ring: Ring, maySpanMap: boolean): Ring {
  const jumps = (at: number): boolean =>
    at > 0 && Math.abs(ring[at][0] - ring[at - 1][0]) > 180 && !(maySpanMap && spansTheMap(ring, at));
  if (!ring.some((_, at) => jumps(at))) {
    return ring;
  }
  let shift = 0;
  const unwrapped: Ring = ring.map(([longitude, latitude], at) => {
    shift -= jumps(at) ? 360 * Math.round((longitude - ring[at - 1][0]) / 360) : 0;
    return [longitude + shift, latitude];
  });
  if (shift !== 0) {
    // It went right round the world, so it encloses the nearer pole.
    const [, south, , north] = boxOfRing(ring);
    const pole = south + north > 0 ? 90 : -90;
    unwrapped.push([ring[0][0] + shift, pole], [ring[0][0], pole], unwrapped[0]);
  }
  return unwrapped;
}

/** Lets longitudes run on past ±180 where an edge jumps across the antimeridian. A ring that never jumps is not copied. */
export function unwrapPolygon(polygon: Polygon, { maySpanMap = false }: { maySpanMap?: boolean } = {}): Polygon {
  const [outer, ...holes] = polygon.map((ring) => unwrapRing(ring, maySpanMap));
  const [west, , east] = boxOfRing(outer);
  const beside = (hole: Ring): Ring => {
    const turns = Math.round(((west + east) / 2 - hole[0][0]) / 360);
    return turns === 0 ? hole : hole.map(([longitude, latitude]) => [longitude + 360 * turns, latitude]);
  };
  return [outer, ...holes.map(beside)];
}
