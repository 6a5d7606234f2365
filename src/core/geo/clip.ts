import type { Box, Polygon, Position, Ring, Shape } from "./geometry.ts";
import { assignHoles, boxOfRing, boxWithin, mapPositions } from "./shape.ts";

/** The positions whose coordinate on `axis` is strictly above (`side` 1) or below (-1) `limit`. */
interface HalfPlane {
  axis: 0 | 1;
  limit: number;
  side: 1 | -1;
}

/** One end of a stretch of ring that lies in the half-plane. */
interface End {
  /** The stretch, starting at this end. */
  path: Position[];
  opposite?: End;
  /** The end to which the cut joins this one. */
  partner?: End;
}

function depthIn(plane: HalfPlane, position: Position): number {
  return (position[plane.axis] - plane.limit) * plane.side;
}

function crossing(plane: HalfPlane, inside: Position, outside: Position): Position {
  // Always measured from the lower end, so that both sides of a cut get the very same point.
  const [low, high] = inside[plane.axis] < outside[plane.axis] ? [inside, outside] : [outside, inside];
  const along = 1 - plane.axis;
  const share = (plane.limit - low[plane.axis]) / (high[plane.axis] - low[plane.axis]);
  const value = share === 1 ? high[along] : low[along] + share * (high[along] - low[along]);
  return plane.axis === 0 ? [plane.limit, value] : [value, plane.limit];
}

/** `start` is a vertex outside the half-plane. */
function collectEnds(plane: HalfPlane, ring: Ring, start: number, ends: End[]): void {
  const count = ring.length - 1;
  let path: Position[] = [];
  for (let step = 0; step < count; step++) {
    const from = ring[(start + step) % count];
    const to = ring[(start + step + 1) % count];
    if (depthIn(plane, to) > 0) {
      if (path.length === 0) {
        path.push(crossing(plane, to, from));
      }
      path.push(to);
    } else if (path.length > 0) {
      path.push(crossing(plane, from, to));
      const first: End = { path };
      first.opposite = { path: path.toReversed(), opposite: first };
      ends.push(first, first.opposite);
      path = [];
    }
  }
}

/** Along the cut, the polygon's inside lies between the first end and the second, the third and the fourth, and so on. */
function joinEnds(plane: HalfPlane, ends: End[]): Ring[] {
  const along = 1 - plane.axis;
  const slope = ({ path }: End): number => (path[1][along] - path[0][along]) / depthIn(plane, path[1]);
  ends.sort((one, other) => one.path[0][along] - other.path[0][along] || slope(one) - slope(other));
  ends.forEach((end, at) => {
    end.partner = ends[at ^ 1];
  });
  const used = new Set<End | undefined>();
  const rings: Ring[] = [];
  for (const first of ends) {
    const paths: Position[][] = [];
    for (let end: End | undefined = first; end && !used.has(end); end = end.opposite?.partner) {
      used.add(end).add(end.opposite);
      paths.push(end.path);
    }
    if (paths.length > 0) {
      rings.push([...paths.flat(), first.path[0]]);
    }
  }
  return rings;
}

function cutPolygon(plane: HalfPlane, polygon: Polygon): Shape {
  if (polygon[0].every((position) => depthIn(plane, position) >= 0)) {
    return [polygon];
  }
  if (polygon[0].every((position) => depthIn(plane, position) <= 0)) {
    return [];
  }
  const ends: End[] = [];
  const wholeHoles: Ring[] = [];
  for (const ring of polygon) {
    const start = ring.findIndex((position) => depthIn(plane, position) <= 0);
    if (start < 0) {
      wholeHoles.push(ring);
    } else {
      collectEnds(plane, ring, start, ends);
    }
  }
  return assignHoles(joinEnds(plane, ends), wholeHoles).shape;
}

/** The parts of a shape in a box. Pieces come out as separate polygons, with no seams along the box's sides. */
export function clipShape(shape: Shape, box: Box): Shape {
  const planes: HalfPlane[] = [
    { axis: 0, limit: box[0], side: 1 },
    { axis: 1, limit: box[1], side: 1 },
    { axis: 0, limit: box[2], side: -1 },
    { axis: 1, limit: box[3], side: -1 },
  ];
  return shape.flatMap((polygon) => {
    const own = boxOfRing(polygon[0]);
    if (own[0] >= box[2] || own[2] <= box[0] || own[1] >= box[3] || own[3] <= box[1]) {
      return [];
    }
    if (boxWithin(own, box)) {
      return [polygon];
    }
    return planes.reduce((parts, plane) => parts.flatMap((part) => cutPolygon(plane, part)), [polygon]);
  });
}

/** Cuts a shape at the meridian opposite `centre`, and moves what lay beyond by whole turns to within half a turn of it. */
export function wrapShape(shape: Shape, centre: number = 0): Shape {
  return shape.flatMap((polygon) => {
    const [west, , east] = boxOfRing(polygon[0]);
    const parts: Shape[] = [];
    for (let turn = Math.floor((west - centre + 180) / 360); centre + 360 * turn - 180 < east; turn++) {
      const middle = centre + 360 * turn;
      const part = clipShape([polygon], [middle - 180, -Infinity, middle + 180, Infinity]);
      parts.push(turn === 0 ? part : mapPositions(part, ([x, y]) => [x - 360 * turn, y]));
    }
    return parts.flat();
  });
}
