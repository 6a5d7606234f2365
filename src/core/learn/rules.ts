/** A tree for people: its branches by name, and a rule for each leaf. */
import { type CartNode, isLeaf } from "./cart.ts";
import type { TreeModel } from "./model.ts";

export interface Branch {
  /** The examples of each class that came here. */
  counts: number[];
  /** The commonest class's place. */
  winner: number;
  question?: { feature: string; threshold: number; below: Branch; otherwise: Branch };
}

/** The values from `atLeast` up to, but not including, `below`. */
export interface Condition {
  feature: string;
  atLeast?: number;
  below?: number;
}

export interface Rule {
  conditions: Condition[];
  class: string;
  /** How many examples met the conditions, and how many of those were of the class. */
  examples: number;
  right: number;
}

function branchOf(node: CartNode, columns: string[]): Branch {
  if (isLeaf(node)) {
    const [shares] = node.distribution;
    const counts = shares.map((share) => Math.round(share * node.numberSamples));
    return { counts, winner: shares.indexOf(Math.max(...shares)) };
  }
  const below = branchOf(node.left, columns);
  const otherwise = branchOf(node.right, columns);
  const counts = below.counts.map((count, place) => count + otherwise.counts[place]);
  if (!below.question && !otherwise.question && below.winner === otherwise.winner) {
    return { counts, winner: below.winner };
  }
  const question = { feature: columns[node.splitColumn], threshold: node.splitValue, below, otherwise };
  return { counts, winner: counts.indexOf(Math.max(...counts)), question };
}

/** The model's tree, or a forest's first, without the questions whose answers all lead to one class. */
export function branchesOf(model: TreeModel): Branch {
  return branchOf(model.trees[0].root, model.columns);
}

export function examplesIn({ counts }: Branch): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

/** A later question on a feature can only narrow an earlier one, so it takes that bound's place. */
function narrowed(conditions: Condition[], bound: Condition): Condition[] {
  return conditions.some(({ feature }) => feature === bound.feature)
    ? conditions.map((condition) => (condition.feature === bound.feature ? { ...condition, ...bound } : condition))
    : [...conditions, bound];
}

/** Any row meets exactly one rule. They come by class, and then those with the most examples first. */
export function rulesOf(model: TreeModel): Rule[] {
  const leaves = (branch: Branch, conditions: Condition[]): { branch: Branch; conditions: Condition[] }[] => {
    if (!branch.question) {
      return [{ branch, conditions }];
    }
    const { feature, threshold, below, otherwise } = branch.question;
    return [
      ...leaves(below, narrowed(conditions, { feature, below: threshold })),
      ...leaves(otherwise, narrowed(conditions, { feature, atLeast: threshold })),
    ];
  };
  return leaves(branchesOf(model), [])
    .sort((one, other) => one.branch.winner - other.branch.winner || examplesIn(other.branch) - examplesIn(one.branch))
    .map(({ branch, conditions }) => ({
      conditions,
      class: model.classes[branch.winner],
      examples: examplesIn(branch),
      right: branch.counts[branch.winner],
    }));
}

function describeCondition({ feature, atLeast, below }: Condition): string {
  if (below === undefined) {
    return `${feature} ≥ ${atLeast}`;
  }
  return atLeast === undefined ? `${feature} < ${below}` : `${atLeast} ≤ ${feature} < ${below}`;
}

/** Such as `forest if ndvi ≥ 0.6 and area < 40 (right for 52 of 53)`. Names are as the user wrote them, unescaped. */
export function describeRule(rule: Rule): string {
  const when = rule.conditions.length > 0 ? `if ${rule.conditions.map(describeCondition).join(" and ")}` : "always";
  return `${rule.class} ${when} (right for ${rule.right} of ${rule.examples})`;
}
