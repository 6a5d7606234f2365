import { existsSync } from "node:fs";
import { packagePath } from "../../src/io/package-root.ts";
import type { Scale } from "./scale.ts";

/** One row of the report. A row with no target has no `holds`. */
export interface Line {
  work: string;
  figure: string;
  peer?: string;
  ratio?: string;
  target?: string;
  holds?: boolean;
}

/** It rejects if the work gave a wrong result. */
export type Benchmark = (scale: Scale) => Promise<Line[]>;

class Skipped extends Error {}

/** The lines of `measure`, or one that says why it could not run. */
export async function unlessSkipped(work: string, measure: () => Promise<Line[]>): Promise<Line[]> {
  try {
    return await measure();
  } catch (error) {
    if (error instanceof Skipped) {
      return [{ work, figure: `skipped: ${error.message}` }];
    }
    throw error;
  }
}

/** A path in the folder of real data that may lie beside the checkout. Without it, the benchmark is skipped. */
export function needShared(path: string): string {
  const full = packagePath("..", "shared", path);
  if (!existsSync(full)) {
    throw new Skipped(`../shared/${path} is absent`);
  }
  return full;
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function cpuSecondsOf(work: () => unknown): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export function inSeconds(seconds: number): string {
  return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)} x`;
}
