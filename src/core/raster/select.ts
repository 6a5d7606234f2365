import type { Runs } from "./runs.ts";

/** The pixels among `runs` whose index passes a test. */
export function runsWhere(runs: Runs, passes: (index: number) => boolean): Runs {
  const kept: number[] = [];
  for (let run = 0; run < runs.length; run += 2) {
    const end = runs[run] + runs[run + 1];
    for (let at = runs[run]; at < end; at++) {
      const start = at;
      while (at < end && passes(at)) {
        at++;
      }
      if (at > start) {
        kept.push(start, at - start);
      }
    }
  }
  return new Uint32Array(kept);
}
