import type { Position } from "../../core/geo/geometry.ts";
import type { Geometry, Reading } from "./reading.ts";

/** The types of the OGC's Simple Features that WKT names, at the numbers that WKB gives them. */
export const GEOMETRY_TYPES = [
  "GEOMETRY",
  "POINT",
  "LINESTRING",
  "POLYGON",
  "MULTIPOINT",
  "MULTILINESTRING",
  "MULTIPOLYGON",
  "GEOMETRYCOLLECTION",
  "CIRCULARSTRING",
  "COMPOUNDCURVE",
  "CURVEPOLYGON",
  "MULTICURVE",
  "MULTISURFACE",
] as const;

export type GeometryType = (typeof GEOMETRY_TYPES)[number];

/** A geometry as WKT and WKB nest it. Points and strings have positions, and the rest have parts. */
export interface SimpleFeature {
  type: GeometryType;
  positions: Position[];
  parts: SimpleFeature[];
}

/** Radians. A centre-pivot field drawn in steps of one degree loses 0.005% of its area. */
const ARC_STEP = Math.PI / 180;

export function hasPositions(type: GeometryType): boolean {
  return type === "POINT" || type === "LINESTRING" || type === "CIRCULARSTRING";
}

/** The positions after `start` on the circular arc through three points. If it ends at its start, it is a whole circle. */
function followArc(start: Position, middle: Position, end: Position): Position[] {
  const [middleX, middleY] = [middle[0] - start[0], middle[1] - start[1]];
  const [endX, endY] = [end[0] - start[0], end[1] - start[1]];
  const toMiddle = middleX ** 2 + middleY ** 2;
  const toEnd = endX ** 2 + endY ** 2;
  const turn = 2 * (middleX * endY - middleY * endX);
  if (toEnd > 0 && Math.abs(turn) < 1e-9 * toEnd) {
    return [middle, end];
  }
  const centreX = toEnd === 0 ? middleX / 2 : (endY * toMiddle - middleY * toEnd) / turn;
  const centreY = toEnd === 0 ? middleY / 2 : (middleX * toEnd - endX * toMiddle) / turn;
  const first = Math.atan2(-centreY, -centreX);
  const direction = turn < 0 ? -1 : 1;
  const between = direction * (Math.atan2(endY - centreY, endX - centreX) - first);
  const sweep = toEnd === 0 ? 2 * Math.PI : (between + 2 * Math.PI) % (2 * Math.PI);
  const radius = Math.hypot(centreX, centreY);
  const steps = Math.ceil(sweep / ARC_STEP);
  const inner = Array.from({ length: steps - 1 }, (_, step): Position => {
    const angle = first + (direction * sweep * (step + 1)) / steps;
    return [start[0] + centreX + radius * Math.cos(angle), start[1] + centreY + radius * Math.sin(angle)];
  });
  return [...inner, end];
}

function pathOf({ type, positions, parts }: SimpleFeature, reading: Reading): Position[] {
  if (type !== "CIRCULARSTRING") {
    return hasPositions(type) ? positions : parts.flatMap((part) => pathOf(part, reading));
  }
  const path = positions.slice(0, 1);
  for (let at = 2; at < positions.length; at += 2) {
    const arc = followArc(positions[at - 2], positions[at - 1], positions[at]);
    reading.countVertices(arc.length);
    path.push(...arc);
  }
  return path;
}

export function addSimpleFeature(into: Geometry, geometry: SimpleFeature, reading: Reading): void {
  const { type, positions, parts } = geometry;
  if (type === "POINT") {
    into.points.push(...positions.slice(0, 1));
  } else if (type === "POLYGON" || type === "CURVEPOLYGON") {
    into.shape.push(parts.map((ring) => pathOf(ring, reading)));
  } else if (hasPositions(type) || type === "COMPOUNDCURVE") {
    into.lines.push(pathOf(geometry, reading));
  } else {
    for (const part of parts) {
      addSimpleFeature(into, part, reading);
    }
  }
}
