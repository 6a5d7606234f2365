import type { ArchivePlan } from "./archive.ts";

export interface Scale {
  fullScenes: number;
  detectionWidth: number;
  modisYears: number;
  /** The usual size. */
  province: ArchivePlan;
  /** Many zones and a long history. */
  farms: ArchivePlan;
  newGranules: number;
  requests: number;
  /** Numbers of waiting jobs, ascending. */
  backlogs: number[];
}

export const FULL: Scale = {
  fullScenes: 8,
  detectionWidth: 256,
  modisYears: 3,
  // 2,560 x 1,536 pixels of 30 m are 3,539 km², and Phu Tho is 3,530.
  province: { valley: [512, 384], copies: [5, 4], zones: [4, 3], years: 2, revisitDays: 16 },
  farms: { valley: [512, 384], copies: [1, 1], zones: [40, 25], years: 20, revisitDays: 8 },
  newGranules: 7,
  requests: 200,
  backlogs: [10_000, 100_000, 1_000_000],
};

/** For working on the benchmarks themselves. */
export const QUICK: Scale = {
  fullScenes: 1,
  detectionWidth: 64,
  modisYears: 1,
  province: { valley: [96, 48], copies: [5, 2], zones: [4, 3], years: 2, revisitDays: 16 },
  farms: { valley: [96, 48], copies: [1, 1], zones: [20, 5], years: 4, revisitDays: 8 },
  newGranules: 5,
  requests: 20,
  backlogs: [10_000],
};

export function longer(plan: ArchivePlan): ArchivePlan {
  return { ...plan, years: 10 * plan.years };
}
