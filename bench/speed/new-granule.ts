/** From the start of the poll that finds a granule until its alerts are stored, in a service that is already running. */
import { median } from "simple-statistics";
import { createLog } from "../../src/platform/log.ts";
import { catchUp } from "../../src/service/catch-up.ts";
import { rolesNamed } from "../../src/service/roles.ts";
import { type Service, startService } from "../../src/service/service.ts";
import { checkLoss, checkWeeks } from "./answers.ts";
import { addScene, describeArchive, placeOf } from "./archive.ts";
import { backfilled, REGION } from "./backfill.ts";
import { inSeconds, type Line, secondsOf, times } from "./line.ts";
import { longer, type Scale } from "./scale.ts";

const MOST_SECONDS = 5;
const MOST_RATIO = 1.3;

/** The clearing comes with the first new granule, though haze in the last old ones may date it a little earlier. */
const CLEARED_AFTER = "2024-11-01";

export async function newGranule({ province, newGranules }: Scale): Promise<Line[]> {
  const histories = [await backfilled(longer(province)), await backfilled(province)];
  const { stages } = rolesNamed();
  const log = createLog({}, (line) => process.stderr.write(line));
  const services: Service[] = [];
  const seconds: number[][] = [[], []];
  try {
    for (const { instance } of histories) {
      services.push(await startService({ settings: instance.settings, stages, scheduled: false, log }));
    }
    // The two take turns, so that whatever else the machine is doing weighs on both.
    for (const day of histories[0].archive.simulation.laterDays.slice(0, newGranules)) {
      for (const [index, { archive }] of histories.entries()) {
        await addScene(archive, day);
        seconds[index].push(await secondsOf(() => catchUp(services[index], stages)));
      }
    }
    for (const { instance, archive } of histories) {
      await checkWeeks(instance, REGION, archive.known);
      await checkLoss(instance, REGION, placeOf(archive, "fresh-clearing"), CLEARED_AFTER);
    }
  } finally {
    await Promise.all(services.map((service) => service.stop()));
  }
  const [long, short] = seconds.map(median);
  return [
    {
      work: `One new granule, median of ${newGranules} (${describeArchive(longer(province))})`,
      figure: `${inSeconds(long)}, slowest ${inSeconds(Math.max(...seconds[0]))}`,
      peer: `${province.years} years: ${inSeconds(short)}`,
      ratio: times(long / short),
      target: `under ${MOST_SECONDS} s, at most ${MOST_RATIO} x`,
      holds: long < MOST_SECONDS && long / short <= MOST_RATIO,
    },
  ];
}
