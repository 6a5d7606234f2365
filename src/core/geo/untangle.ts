import type { Polygon, Position, Ring, Shape } from "./geometry.ts";
import { assignHoles, signedArea } from "./shape.ts";

interface Step {
  from: Position;
  to: Position;
  taken: boolean;
}

/** How far clockwise of the way back the next step leaves. The least keeps to the same piece of the inside. */
function turnOf(arriving: Step, leaving: Step): number {
  const bearing = ([x, y]: Position): number => Math.atan2(y - arriving.to[1], x - arriving.to[0]);
  const turn = bearing(arriving.from) - bearing(leaving.to);
  return turn > 0 ? turn : turn + 2 * Math.PI;
}

/** Walks round one piece of the inside, and gives off a ring whenever it comes back to a point. */
function walk(first: Step, leaving: Map<string, Step[]>, rings: Ring[]): void {
  const path = [first.from];
  const visited = new Map([[String(first.from), 0]]);
  for (let step = first; !step.taken; ) {
    const arriving = step;
    const key = String(arriving.to);
    const earlier = visited.get(key);
    arriving.taken = true;
    if (earlier === undefined) {
      visited.set(key, path.push(arriving.to) - 1);
    } else {
      const loop = path.splice(earlier + 1);
      for (const position of loop) {
        visited.delete(String(position));
      }
      rings.push([arriving.to, ...loop, arriving.to]);
    }
    step = (leaving.get(key) ?? [arriving]).toSorted(
      (one, other) => turnOf(arriving, one) - turnOf(arriving, other),
    )[0];
  }
}

/**
 * Makes a cut polygon valid again. Where rings touched at vertices, a cut can leave a ring that touches itself, or
 * holes that part the inside in two. The polygon must be wound as `rewind` does it.
 */
export function untangle(polygon: Polygon): Shape {
  const steps = polygon.flatMap((ring) => ring.slice(1).map((to, at): Step => ({ from: ring[at], to, taken: false })));
  const leaving = new Map<string, Step[]>();
  for (const step of steps) {
    leaving.set(String(step.from), [...(leaving.get(String(step.from)) ?? []), step]);
  }
  const rings: Ring[] = [];
  for (const step of steps) {
    walk(step, leaving, rings);
  }
  const outers = rings.filter((ring) => signedArea(ring) > 0);
  const holes = rings.filter((ring) => signedArea(ring) < 0);
  return assignHoles(outers, holes).shape;
}
