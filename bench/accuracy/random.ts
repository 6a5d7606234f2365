import { mix } from "../../src/features/demo/simulation/noise.ts";

export type Random = () => number;

export function uniform(random: Random, low: number, high: number): number {
  return mix(low, high, random());
}

/** Box and Muller's transform. */
export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
