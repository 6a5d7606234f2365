import type { Box, Polygon, Position, Ring, Shape } from "./geometry.ts";

export function mapPositions(shape: Shape, convert: (position: Position) => Position): Shape {
  return shape.map((polygon) => polygon.map((ring) => ring.map((position) => convert(position))));
}

/** The shape as it would be had its file given latitude first. */
export function swapAxes(shape: Shape): Shape {
  return mapPositions(shape, ([x, y]) => [y, x]);
}

export function boxOfRing(ring: Ring): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const position of ring) {
    box[0] = Math.min(box[0], position[0]);
    box[1] = Math.min(box[1], position[1]);
    box[2] = Math.max(box[2], position[0]);
    box[3] = Math.max(box[3], position[1]);
  }
  return box;
}

export function uniteBoxes(boxes: Box[]): Box {
  return boxes.reduce(
    (all, box) => [
      Math.min(all[0], box[0]),
      Math.min(all[1], box[1]),
      Math.max(all[2], box[2]),
      Math.max(all[3], box[3]),
    ],
    [Infinity, Infinity, -Infinity, -Infinity],
  );
}

/** In the plane, with no regard for the antimeridian: see `boundsOf`. */
export function boxOfShape(shape: Shape): Box {
  return uniteBoxes(shape.map((polygon) => boxOfRing(polygon[0])));
}

export function ringOfBox([west, south, east, north]: Box): Ring {
  return [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
}

/** In the plane. Positive if the ring runs anticlockwise with y upward. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let at = 1; at < ring.length; at++) {
    twice += (ring[at - 1][0] + ring[at][0] - 2 * ring[0][0]) * (ring[at][1] - ring[at - 1][1]);
  }
  return twice / 2;
}

/** The winding of RFC 7946: the outer ring anticlockwise, holes clockwise. */
export function rewind(polygon: Polygon): Polygon {
  return polygon.map((ring, index) => (signedArea(ring) > 0 === (index === 0) ? ring : ring.toReversed()));
}

function ringContains(ring: Ring, [x, y]: Position): boolean {
  let inside = false;
  for (let at = 1; at < ring.length; at++) {
    const from = ring[at - 1];
    const to = ring[at];
    if (from[1] > y !== to[1] > y && x < from[0] + ((y - from[1]) / (to[1] - from[1])) * (to[0] - from[0])) {
      inside = !inside;
    }
  }
  return inside;
}

/** Holes are outside. A point on an edge that two parts share belongs to one of them. */
export function containsPoint(shape: Shape, position: Position): boolean {
  return shape.some((polygon) => polygon.every((ring, index) => ringContains(ring, position) === (index === 0)));
}

/** A hole may touch its outer ring, so that no single point settles where it lies. Three edges' middles vote. */
export function ringSurrounds(outer: Ring, inner: Ring): boolean {
  const votes = [0, 1, 2].filter((third) => {
    const at = Math.floor((third * (inner.length - 1)) / 3);
    return ringContains(outer, [(inner[at][0] + inner[at + 1][0]) / 2, (inner[at][1] + inner[at + 1][1]) / 2]);
  });
  return votes.length >= 2;
}

export function boxWithin(inner: Box, outer: Box): boolean {
  return inner[0] >= outer[0] && inner[1] >= outer[1] && inner[2] <= outer[2] && inner[3] <= outer[3];
}

/** Vertices times holes. Past this, a hole in the box of just one outer ring is trusted to lie in that ring. */
const MOST_CONTAINMENT_WORK = 1e8;

/** Gives each hole to the smallest outer ring round it. Those that lie in none are strays. */
export function assignHoles(outers: Ring[], holes: Ring[]): { shape: Shape; strays: Ring[] } {
  const shape: Shape = outers.map((outer) => [outer]);
  const strays: Ring[] = [];
  const smallestFirst = (holes.length > 0 ? shape : [])
    .map((polygon) => ({ polygon, box: boxOfRing(polygon[0]), area: Math.abs(signedArea(polygon[0])) }))
    .sort((one, other) => one.area - other.area);
  for (const hole of holes) {
    const box = boxOfRing(hole);
    const candidates = smallestFirst.filter((outer) => boxWithin(box, outer.box));
    const owner = candidates.find(({ polygon: [outer] }, at) => {
      const trusted = at === candidates.length - 1 && outer.length * holes.length > MOST_CONTAINMENT_WORK;
      return trusted || ringSurrounds(outer, hole);
    });
    (owner?.polygon ?? strays).push(hole);
  }
  return { shape, strays };
}
