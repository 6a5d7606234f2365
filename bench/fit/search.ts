/** An evolution strategy over positive numbers. It needs no gradient, which a count of confirmed events does not have. */
import { seededRandom } from "../../src/core/random.ts";
import { normal } from "../accuracy/random.ts";

/** Each generation tries this many steps, and each one backwards too. The best few are averaged with these weights. */
const STEPS = 8;
const WEIGHTS = [0.34, 0.25, 0.18, 0.12, 0.07, 0.04];

/** The size of a step, as the logarithm of a factor, in the first generation and the last. */
const FIRST_STEP = 0.25;
const LAST_STEP = 0.06;

/** The cost of each squared logarithm by which a number leaves its start. What the data cannot settle stays there. */
const STRAYING_COST = 0.004;

export function minimise<Numbers extends Record<keyof Numbers, number>>(
  start: Numbers,
  costOf: (numbers: Numbers) => number,
  generations: number,
): Numbers {
  const random = seededRandom(1);
  const entries: [string, number][] = Object.entries(start);
  const numbersAt = (logs: number[]): Numbers =>
    Object.fromEntries(
      entries.map(([name, value], index) => [name, Number((value * Math.exp(logs[index])).toPrecision(2))]),
    ) as Numbers;
  let centre = entries.map(() => 0);
  for (let generation = 0; generation < generations; generation++) {
    const size = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** (generation / generations);
    const steps = Array.from({ length: STEPS }, () => centre.map(() => size * normal(random)));
    const tried = steps
      .flatMap((step) => [1, -1].map((sign) => centre.map((log, index) => log + sign * step[index])))
      .map((logs) => ({
        logs,
        cost: costOf(numbersAt(logs)) + STRAYING_COST * logs.reduce((sum, log) => sum + log * log, 0),
      }))
      .sort((one, other) => one.cost - other.cost);
    centre = centre.map((_, index) => WEIGHTS.reduce((sum, weight, rank) => sum + weight * tried[rank].logs[index], 0));
  }
  return numbersAt(centre);
}
