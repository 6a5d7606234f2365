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

export async function scaling({ province, farms }: Scale): Promise<Line[]> {
  const tenthOf = ([across, down]: number[]): [number, number] => [(across * down) / 10, 1];
  return [
    ...(await compare("area", { ...province, copies: tenthOf(province.copies) }, province)),
    ...(await compare("years", province, longer(province))),
    ...(await compare("zones", { ...farms, zones: [farms.zones[0] / 2, farms.zones[1] / 5] }, farms)),
  ];
}
