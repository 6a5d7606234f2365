/** Tells a clearing, a burn and damage apart by how the bands changed. `npm run fit` grows the tree. */
import { DecisionTreeClassifier } from "ml-cart";
import { CAUSES, type Cause, type Signature } from "./cause.ts";

/** A cause, or a question: is the feature under this value? */
export type CauseRule = Cause | { feature: Feature; under: number; yes: CauseRule; no: CauseRule };

export const FEATURES = ["ndviDrop", "swirDrop", "nirAfter", "nirRatio"] as const;
export type Feature = (typeof FEATURES)[number];

export const CAUSE_RULE: CauseRule = {
  feature: "nirAfter",
  under: 0.187,
  yes: {
    feature: "swirDrop",
    under: 0.357,
    yes: "damage",
    no: { feature: "nirRatio", under: 0.767, yes: "burn", no: "clearing" },
  },
  no: {
    feature: "swirDrop",
    under: 0.246,
    yes: { feature: "nirAfter", under: 0.239, yes: "damage", no: "clearing" },
    no: "clearing",
  },
};

export function featuresOf({ ndviDrop, swirDrop, nirBefore, nirAfter }: Signature): number[] {
  return [ndviDrop, swirDrop, nirAfter, nirAfter / nirBefore];
}

function cartNode(rule: CauseRule): object {
  return typeof rule === "string"
    ? { distribution: [CAUSES.map((cause) => Number(cause === rule))] }
    : {
        splitColumn: FEATURES.indexOf(rule.feature),
        splitValue: rule.under,
        left: cartNode(rule.yes),
        right: cartNode(rule.no),
      };
}

export function classifierOf(rule: CauseRule): (signature: Signature) => Cause {
  const tree = DecisionTreeClassifier.load({
    name: "DTClassifier",
    options: { kind: "classifier" },
    root: cartNode(rule),
  });
  return (signature) => CAUSES[tree.predict([featuresOf(signature)])[0]];
}
