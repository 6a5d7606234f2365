import { join } from "node:path";
import { onTestFinished } from "vitest";
import { addDays } from "../../src/core/week.ts";
import { sceneName } from "../../src/features/demo/simulation/scene.ts";
import { writeArchive } from "../support/archive.ts";

/** The archive is known up to here at the start, and its last summer is shown falsely. */
const OPENING_ENDS = "2023-10-01";
const FALSE_SCENES = 8;

/** One scene in this many is late: enough to outdate some checkpoints, and few enough to leave the detector its history. */
const LATE_ONE_IN = 12;

/** Reprocessing keeps to the newest scenes, since an old one has its tiles replayed from the start. */
const RECENT_SCENES = 2;

/** Kept for the last fault. Some of this many are clear in every tile. */
const LAST_SCENES = 4;

/** Feeds a folder with a simulated archive in batches: new scenes, late ones, and new processings of known ones. */
export async function planArrivals(scratch: string, random: () => number, count: (fault: string) => void) {
  const archive = await writeArchive({ height: 32, years: 2.5 });
  onTestFinished(archive.remove);
  const { days, laterDays, boundary } = archive.simulation;
  const folder = join(scratch, "scenes");
  const opening = days.filter((day) => day < OPENING_ENDS);
  const falsified = opening.slice(-FALSE_SCENES);
  const late = opening.slice(0, -FALSE_SCENES).filter((_, index) => index % LATE_ONE_IN === 1);
  const coming = [...days, ...laterDays].slice(opening.length);
  const last = coming.splice(-LAST_SCENES);
  const arrived = opening.filter((day) => !late.includes(day));
  let processings = 0;

  /** The end of the name that the next granule will have, and no other. */
  const nextMark = () => `${addDays("2025-01-01", processings).replaceAll("-", "")}_02_T1`;

  /** Delivers the imagery of one day under the name of another's next processing. */
  function process(day: string, imagery = day) {
    const name = sceneName(day).replace(/\d{8}_02_T1$/, nextMark());
    processings++;
    archive.deliver([imagery], folder, (file) => file.replace(/^.*_02_T1/, name));
  }

  function reprocess(day: string) {
    process(day);
    count("granule: reprocessed");
  }

  function deliverLate(most: number) {
    for (const day of late.splice(0, most)) {
      process(day);
      count("granule: late");
    }
  }

  /** Up to `fresh` new scenes, and a new processing of a recent one. */
  function next(fresh = 3) {
    reprocess(arrived[arrived.length - 1 - Math.floor(random() * RECENT_SCENES)]);
    for (const day of coming.splice(0, fresh)) {
      process(day);
      arrived.push(day);
    }
  }

  return {
    folder,
    boundary,
    /** The false scenes show next year's clearing, which raises alerts that their reprocessing takes back. */
    open() {
      for (const day of arrived) {
        process(day, laterDays[falsified.indexOf(day)] ?? day);
      }
    },
    correct: () => falsified.forEach(reprocess),
    next,
    nextMark,
    deliverLate,
    nearlyFinish() {
      deliverLate(late.length);
      next(coming.length);
    },
    finish() {
      for (const day of last) {
        process(day);
      }
    },
    /** The number of granules delivered. */
    total: () => processings,
  };
}
