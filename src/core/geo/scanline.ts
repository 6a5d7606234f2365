import type { Position, Shape } from "./geometry.ts";

/** Numbered horizontal lines, in ascending y. */
export interface Lines {
  yOf(line: number): number;
  /** The first line at or beyond `y`. */
  firstFrom(y: number): number;
}

/** An edge that crosses at least one line. */
export interface Edge {
  low: Position;
  /** Change of x for a unit of y. */
  slope: number;
  firstLine: number;
  /** One past the last. */
  endLine: number;
  /** Where it crosses the current line. */
  x: number;
  /** 1 if its ring runs toward greater y here, else -1. */
  direction: number;
  ring: RingState;
}

interface RingState {
  /** Among all of the shape's rings, in order. */
  index: number;
  /** Whether the scan is now outside this outer ring, or inside this hole. */
  excludes: boolean;
  polygon: { exclusions: number };
}

/** The edges that cross a line, ready for one `scanEdges`. An edge owns its lower end and not its upper. */
export function edgesAcross(shape: Shape, lines: Lines): Edge[] {
  const edges: Edge[] = [];
  let index = 0;
  for (const rings of shape) {
    const polygon = { exclusions: 1 };
    for (const positions of rings) {
      const ring = { index: index++, excludes: positions === rings[0], polygon };
      let fromLine = lines.firstFrom(positions[0][1]);
      for (let at = 1; at < positions.length; at++) {
        const toLine = lines.firstFrom(positions[at][1]);
        if (toLine !== fromLine) {
          const rising = toLine > fromLine;
          const low = positions[rising ? at - 1 : at];
          const high = positions[rising ? at : at - 1];
          const slope = (high[0] - low[0]) / (high[1] - low[1]);
          const firstLine = Math.min(fromLine, toLine);
          const endLine = Math.max(fromLine, toLine);
          edges.push({ low, slope, firstLine, endLine, x: low[0], direction: rising ? 1 : -1, ring });
        }
        fromLine = toLine;
      }
    }
  }
  return edges;
}

/** The work that a scan will take. */
export function countCrossings(edges: Edge[]): number {
  return edges.reduce((sum, edge) => sum + edge.endLine - edge.firstLine, 0);
}

/**
 * Visits each line that the shape meets, in order. `spans` are ascending pairs of x between which the line is inside:
 * within some polygon's outer ring and none of its holes.
 */
export function scanEdges(
  edges: Edge[],
  lines: Lines,
  visit: (line: number, spans: number[], crossings: Edge[]) => void,
): void {
  const waiting = edges.toSorted((one, other) => other.firstLine - one.firstLine);
  let active: Edge[] = [];
  let line = 0;
  while (active.length > 0 || waiting.length > 0) {
    line = active.length > 0 ? line + 1 : waiting[waiting.length - 1].firstLine;
    while (waiting.at(-1)?.firstLine === line) {
      active.push(waiting.pop() as Edge);
    }
    const y = lines.yOf(line);
    for (const edge of active) {
      edge.x = edge.low[0] + (y - edge.low[1]) * edge.slope;
    }
    // Nearly in order from the line before, which the engine's sort makes use of.
    active.sort((one, other) => one.x - other.x);
    visit(line, spansBetween(active), active);
    active = active.filter((edge) => edge.endLine > line + 1);
  }
}

function spansBetween(crossings: Edge[]): number[] {
  const spans: number[] = [];
  let depth = 0;
  for (const { ring, x } of crossings) {
    const wasInside = depth > 0;
    depth -= ring.polygon.exclusions === 0 ? 1 : 0;
    ring.excludes = !ring.excludes;
    ring.polygon.exclusions += ring.excludes ? 1 : -1;
    depth += ring.polygon.exclusions === 0 ? 1 : 0;
    if (depth > 0 !== wasInside) {
      spans.push(x);
    }
  }
  return spans;
}
