import type { Position } from "../../../core/geo/geometry.ts";
import { fractalNoise, seedFor, smoothNoise } from "./noise.ts";
import { type Setting, valleyRow, villageOf } from "./setting.ts";

/** Pixels between the points of a line. */
const STEP = 0.5;

/** Distances are only wanted this close to a line, in pixels. */
const REACH = 8;

/** A sine-generated curve (Langbein and Leopold, 1966), steered so that it keeps to the valley floor. */
export function riverCourse(setting: Setting): Position[] {
  const seed = seedFor(setting.seed, "river");
  const bend = Math.min(15, setting.height / 14);
  const course: Position[] = [];
  let x = -REACH;
  let y = valleyRow(setting, x);
  for (let length = 0, phase = 0; x < setting.width + REACH; length += STEP) {
    phase += (STEP / bend) * (1 + 0.55 * smoothNoise(seed, length / (4 * bend), 0));
    const swing = 1.25 + 0.6 * smoothNoise(seed, length / (6 * bend), 7);
    const heading = swing * Math.sin(phase) + 0.5 * Math.tanh((valleyRow(setting, x) - y) / (2 * bend));
    x += STEP * Math.cos(heading);
    y += STEP * Math.sin(heading);
    course.push([x, y]);
  }
  return course;
}

/** Roads wind from the village to the edges of the image. */
export function roadCourses(setting: Setting): Position[] {
  const { width, height } = setting;
  const seed = seedFor(setting.seed, "roads");
  const village = villageOf(setting);
  const ends: Position[] = [
    [-REACH, 0.9 * height],
    [width + REACH, 0.74 * height],
    [0.58 * width, height + REACH],
    [0.35 * width, -REACH],
  ];
  return ends.flatMap(([endX, endY], road) => {
    const [east, south] = [endX - village.x, endY - village.y];
    const steps = Math.ceil(Math.hypot(east, south) / STEP);
    return Array.from({ length: steps }, (_, step): Position => {
      const share = step / steps;
      const aside = 0.06 * Math.sin(Math.PI * share) * fractalNoise(seed, 4 * share, 3 * road, 3);
      return [village.x + share * east - aside * south, village.y + share * south + aside * east];
    });
  });
}

/** Each pixel's distance from the nearest of the points, or `REACH` if that is less. */
export function distancesFrom(points: Position[], { width, height }: Setting): Float32Array {
  const squares = new Float32Array(width * height).fill(REACH ** 2);
  for (const [x, y] of points) {
    for (let row = Math.max(0, Math.floor(y - REACH)); row < Math.min(height, y + REACH); row++) {
      for (let column = Math.max(0, Math.floor(x - REACH)); column < Math.min(width, x + REACH); column++) {
        const at = row * width + column;
        squares[at] = Math.min(squares[at], (column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2);
      }
    }
  }
  return squares.map(Math.sqrt);
}
