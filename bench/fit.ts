/**
 * Prints the detector's fitted numbers, and how each labelled set scores when the fit has not seen it:
 * `npm run fit -- [tuning|causes|left-out] [DATA_FOLDER]`. Every run gives the same.
 */
import { inspect } from "node:util";
import type { CauseRule } from "../src/core/change/cause-tree.ts";
import { roundTo } from "../src/core/rounding.ts";
import { formatTable, type Row } from "../src/io/table/write.ts";
import { batchOf, scoreBatch } from "./accuracy/batch.ts";
import { halfOf, readTruth, TRUTH_SETS, withNdmi } from "./accuracy/truth.ts";
import { type Example, examplesOf, growCauseRule, shareNamedRightly } from "./fit/causes.ts";
import { fitTuning, loadTerms } from "./fit/tuning.ts";

/** The sets that have both the bands and a labelled cause. */
const CAUSE_SETS = ["quebec", "prodes", "spruce"];

const [part = "tuning", data = "../shared/data"] = process.argv.slice(2);

function printRows(rows: Row[]): void {
  console.log(formatTable(Object.keys(rows[0]), rows));
}

async function tuning(): Promise<void> {
  console.log("For src/core/change/pixel/tuning.ts:", fitTuning(await loadTerms(data)));
}

function causes(): void {
  const sets = CAUSE_SETS.map((name) => {
    const set = readTruth(data, name);
    const fitted: Example[] = [halfOf(set, "fitted"), withNdmi(halfOf(set, "fitted"))].flatMap(examplesOf);
    return { name, fitted, unseen: examplesOf(halfOf(set, "unseen")) };
  });
  const ruleWithout = (left?: string): CauseRule =>
    growCauseRule(sets.flatMap(({ name, fitted }) => (name === left ? [] : fitted)));
  const rule = ruleWithout();
  console.log("For src/core/change/cause-tree.ts:", inspect(rule, { depth: null }));
  printRows(
    sets.map(({ name, unseen }) => ({
      set: name,
      unseen_half: roundTo(shareNamedRightly(rule, unseen), 2),
      left_out: roundTo(shareNamedRightly(ruleWithout(name), unseen), 2),
    })),
  );
}

async function leftOut(): Promise<void> {
  const terms = await loadTerms(data);
  printRows(
    TRUTH_SETS.map((set) => {
      const fitted = fitTuning(terms.filter(({ source }) => source !== set));
      const { f1, found, falseAlarms } = scoreBatch(batchOf(readTruth(data, set)), fitted);
      return { set, f1: roundTo(f1, 3), found: roundTo(found, 3), false_alarms: roundTo(falseAlarms, 3) };
    }),
  );
}

const parts: Record<string, (() => unknown) | undefined> = { tuning, causes, "left-out": leftOut };
if (!parts[part]) {
  throw new Error(`There is nothing called "${part}" to fit. Choose from ${Object.keys(parts).join(", ")}.`);
}
await parts[part]();
