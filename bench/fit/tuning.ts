/** Fits the detector's `Tuning` to half of each labelled set, with made-up changes on other ground as a guard. */
import type { Tuning } from "../../src/core/change/pixel/tuning.ts";
import { seededRandom } from "../../src/core/random.ts";
import { type Batch, batchOf, scoreBatch } from "../accuracy/batch.ts";
import { blendedSeries, keeping, readLabelled } from "../accuracy/real.ts";
import { readWeeklyTile } from "../accuracy/scenes.ts";
import { isLargeDrop, type LabelledSeries, type Score } from "../accuracy/score.ts";
import { LANDSCAPES, SENSORS, simulateSeries } from "../accuracy/simulated.ts";
import { halfOf, readTruth, withNdmi, withNdviAlone } from "../accuracy/truth.ts";
import { minimise } from "./search.ts";

/** A set, and what a score on it costs. */
export interface Term {
  /** The labelled set that it comes from, by which it can be left out. */
  source: string;
  batch: Batch;
  costOf: (score: Score) => number;
}

/** Round numbers. They and the rule's form were chosen with all the sets in view. */
const START: Tuning = {
  leastDrop: 0.04,
  dropOfBaseline: 0.02,
  deviations: 1.8,
  shareOfRange: 0.25,
  timing: 0.7,
  cloudAllowance: 0.25,
  ndviShare: 0.4,
  hazeShare: 0.3,
  leastNbrDrop: 0.07,
  leastNdmiDrop: 0.08,
  swirDeviations: 0.8,
  swirShareOfRange: 0.1,
  swirTiming: 1,
  brightnessShare: 0.7,
  falseStartShare: 0.07,
  perDepth: 16,
  perShortfall: 12,
  swirPerDepth: 3,
  swirPerShortfall: 6,
  nextWeekShare: 0.6,
  leastCloud: 0.02,
  seasonCloud: 0.75,
  waitCloud: 0.5,
  unknownCloud: 0.4,
  worth: 3,
  swirWorth: 1.8,
  loneShare: 0.2,
  likeness: 0.08,
  cloudySeason: 0.5,
  hazeScale: 0.3,
  twoHitEvidence: 9,
};

const GENERATIONS = 45;
const SIMULATED_IN_CELL = 120;

/** Confirming a plain clearing later than this, in observations on average, counts against a setting. */
const PROMPT_LAG = 4;

const missesAndAlarms =
  (weight: number) =>
  (score: Score): number =>
    weight * (1 - score.f1);

/** For a set with no change. Users forgive a few false alarms, and not many. */
const alarms =
  (weight: number, bearable: number) =>
  ({ falseAlarms }: Score): number =>
    weight * (falseAlarms + 3 * Math.max(0, falseAlarms - bearable));

function simulatedSet(): LabelledSeries[] {
  const random = seededRandom(2);
  return Object.values(LANDSCAPES).flatMap((landscape) =>
    Object.values(SENSORS).flatMap((sensor) =>
      Array.from({ length: SIMULATED_IN_CELL }, (_, index) =>
        simulateSeries(landscape, sensor, index % 3 === 0, random),
      ),
    ),
  );
}

export async function loadTerms(data: string): Promise<Term[]> {
  const real = (name: string): LabelledSeries[] => halfOf(readTruth(data, name), "fitted");
  const madeUp = (name: string): LabelledSeries[] => halfOf(readLabelled(`${data}/series/${name}`), "fitted");
  const [quebec, temperate, simulated] = [real("quebec"), madeUp("temperate"), simulatedSet()];
  const washington = await readWeeklyTile(`${data}/landsat-washington/scenes`);
  const siberia = await readWeeklyTile(`${data}/modis-siberia/scenes`);
  const terms: [string, LabelledSeries[], Term["costOf"]][] = [
    ["labrea", real("labrea"), missesAndAlarms(2)],
    ["prodes", real("prodes"), missesAndAlarms(1.2)],
    ["quebec", quebec, missesAndAlarms(2.5)],
    ["quebec", withNdmi(quebec), missesAndAlarms(0.4)],
    ["quebec", withNdviAlone(quebec), missesAndAlarms(0.2)],
    // The pixels of one stand, and of one farm, are far from independent.
    ["spruce", real("spruce"), missesAndAlarms(0.4)],
    ["crops", real("crops"), alarms(0.3, 0.03)],
    // Its 23 series are too few to halve.
    ["smoke", readTruth(data, "smoke"), alarms(0.08, 0.15)],
    ["temperate", temperate, (score) => 1.2 * (1 - score.f1) + 0.03 * Math.max(0, score.meanLag - PROMPT_LAG)],
    ["temperate", keeping(temperate, ({ day }) => day >= "2001-09-01"), missesAndAlarms(0.4)],
    ["tropical", madeUp("tropical"), missesAndAlarms(0.4)],
    ["washington", blendedSeries(washington, ["2002-01-01", "2005-06-01"], seededRandom(3)), missesAndAlarms(0.6)],
    // It has a single earlier season, as a new region in the north has.
    ["siberia", blendedSeries(siberia, ["2011-06-01", "2011-07-20"], seededRandom(4)), missesAndAlarms(0.3)],
    ["simulated", simulated, missesAndAlarms(0.6)],
    ["simulated", withNdviAlone(simulated), (score) => 1 - score.f1 + 0.5 * score.falseAlarms],
    ["simulated", simulated.filter(isLargeDrop), ({ meanLag }) => 0.04 * meanLag],
  ];
  return terms.map(([source, set, costOf]) => ({ source, batch: batchOf(set), costOf }));
}

export function fitTuning(terms: Term[]): Tuning {
  const cost = (tuning: Tuning): number =>
    terms.reduce((sum, { batch, costOf }) => sum + costOf(scoreBatch(batch, tuning)), 0);
  return minimise(START, cost, GENERATIONS);
}
