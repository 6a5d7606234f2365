/** Grows the tree that names a loss's cause, from the signatures of the labelled changes. */
import type { Cause, Signature } from "../../src/core/change/cause.ts";
import { type CauseRule, classifierOf, FEATURES, featuresOf } from "../../src/core/change/cause-tree.ts";
import { advance, createState } from "../../src/core/change/pixel/detector.ts";
import { signatureOf } from "../../src/core/change/pixel/signature.ts";
import { type Grown, growTrees } from "../../src/core/learn/grow.ts";
import { rankExamples } from "../../src/core/learn/split.ts";
import { roundTo } from "../../src/core/rounding.ts";
import { batchOf } from "../accuracy/batch.ts";
import type { RealSeries } from "../accuracy/truth.ts";

export interface Example {
  cause: Cause;
  signature: Signature;
}

const LABELLED: Cause[] = ["clearing", "burn", "damage"];

const DEPTH = 3;

/** A question that sets fewer examples apart, of which each change gives four, is an accident of the sets. */
const LEAST_EXAMPLES = 40;

/** A leaf in which no cause has this share says `unknown`. */
const LEAST_SHARE = 0.5;

/** Each found change twice, since users see both: as it was when confirmed, and as it was last within its label's dates. */
export function examplesOf(set: RealSeries[]): Example[] {
  const changed = set.filter(({ changedOn }) => changedOn);
  const { calendars, weeks } = batchOf(changed);
  const state = { ...createState(changed.length, 1), hasNeighbours: false };
  const found = new Map<number, { confirmed: number; first: Signature; last: Signature }>();
  for (const [week, { ndvi, infrared }] of weeks) {
    advance(state, week, ndvi, "normal", infrared);
    for (const [pixel, { scoredFrom, scoredUntil = "9999" }] of changed.entries()) {
      const day = calendars[pixel].get(week)?.last;
      const signature = state.infrared && signatureOf(state.infrared.signatures, pixel);
      if (day && day >= scoredFrom && day <= scoredUntil && signature && state.events.confirmedAfter[pixel] > 0) {
        const confirmed = state.events.started[pixel] + state.events.confirmedAfter[pixel];
        const known = found.get(pixel);
        if (known?.confirmed === confirmed) {
          known.last = signature;
        } else if (!known && confirmed === week) {
          found.set(pixel, { confirmed, first: signature, last: signature });
        }
      }
    }
  }
  return [...found].flatMap(([pixel, { first, last }]) =>
    [first, last].map((signature) => ({ cause: changed[pixel].kind as Cause, signature })),
  );
}

function sizeOf({ counts }: Grown): number {
  return counts.reduce((sum, count) => sum + count);
}

function ruleOf(node: Grown): CauseRule {
  const { counts, split } = node;
  if (!split || Math.min(sizeOf(split.left), sizeOf(split.right)) < LEAST_EXAMPLES) {
    const most = Math.max(...counts);
    return most >= LEAST_SHARE * sizeOf(node) ? LABELLED[counts.indexOf(most)] : "unknown";
  }
  const [yes, no] = [ruleOf(split.left), ruleOf(split.right)];
  return yes === no ? yes : { feature: FEATURES[split.column], under: roundTo(split.threshold, 3), yes, no };
}

export function growCauseRule(examples: Example[]): CauseRule {
  const rows = examples.map(({ signature }) => featuresOf(signature));
  const columns = FEATURES.map((_, column) => Float64Array.from(rows, (row) => row[column]));
  const truth = Uint8Array.from(examples, ({ cause }) => LABELLED.indexOf(cause));
  const ranked = rankExamples(columns, truth, LABELLED.length);
  return ruleOf(
    growTrees(ranked, Uint32Array.from(truth.keys()), { method: "tree", depth: DEPTH, trees: 1, seed: 1 })[0],
  );
}

export function shareNamedRightly(rule: CauseRule, examples: Example[]): number {
  const causeOf = classifierOf(rule);
  return examples.filter(({ cause, signature }) => causeOf(signature) === cause).length / examples.length;
}
