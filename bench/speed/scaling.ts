/** Ten times the area, the years or the zones, each beside the usual size, as whole runs of `run --once`. */
import { type ArchivePlan, describeArchive } from "./archive.ts";
import { backfilled } from "./backfill.ts";
import { inSeconds, type Line, times } from "./line.ts";
import { longer, type Scale } from "./scale.ts";

/** A longer run lets V8's heaps grow further before they are collected, so flat does not mean equal. */
const FLAT = 1.5;

async function compare(what: string, usualPlan: ArchivePlan, largePlan: ArchivePlan): Promise<Line[]> {
  const usual = await backfilled(usualPlan);
  const large = await backfilled(largePlan);
  const time = large.seconds / usual.seconds;
  const memory = large.peakMegabytes / usual.peakMegabytes;
  return [
    {
      work: `Ten times the ${what} (${describeArchive(largePlan)})`,
      figure: inSeconds(large.seconds),
      peer: `a tenth: ${inSeconds(usual.seconds)}`,
      ratio: times(time),
      target: "at most 10 x",
      holds: time <= 10,
    },
    {
      work: "  peak memory",
      figure: `${Math.round(large.peakMegabytes)} MB`,
      peer: `a tenth: ${Math.round(usual.peakMegabytes)} MB`,
      ratio: times(memory),
      target: `at most ${FLAT} x`,
      holds: memory <= FLAT,
    },
  ];
}

export async function area({ province }: Scale): Promise<Line[]> {
  const [across, down] = province.copies;
  const smallPlan: ArchivePlan = { ...province, copies: [(across * down) / 10, 1] };
  const small = await backfilled(smallPlan);
  return [
    {
      work: `An area too small to fill the batches and caches (${describeArchive(smallPlan)})`,
      figure: `${inSeconds(small.seconds)}, ${Math.round(small.peakMegabytes)} MB`,
    },
    ...(await compare("area", province, { ...province, copies: [2 * across, 5 * down] })),
  ];
}

export function years({ province }: Scale): Promise<Line[]> {
  return compare("years", province, longer(province));
}

export function zones({ farms }: Scale): Promise<Line[]> {
  return compare("zones", { ...farms, zones: [farms.zones[0] / 2, farms.zones[1] / 5] }, farms);
}
