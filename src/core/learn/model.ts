/** A model as plain JSON, and the checks that it passes on the way in. */
import { z } from "zod";
import { InputError } from "../errors.ts";
import { type CartNode, MOST_DEPTH } from "./cart.ts";
import { CHIP_SIDES, COLOUR_FIGURES, COMPONENTS, DESCRIPTOR_BYTES } from "./chip.ts";
import { MOST_CLASSES } from "./examples.ts";

export const MODEL_FORMAT = "leafwatch-model";
export const MODEL_VERSION = 1;

const names = z
  .array(z.string())
  .refine((list) => list.length > 0 && new Set(list).size === list.length, "names are missing or repeated");

const common = {
  format: z.literal(MODEL_FORMAT),
  version: z.literal(MODEL_VERSION),
  classes: names.max(MOST_CLASSES),
};

/** By hand, as it must bound the depth, and a forest may have a million nodes. */
function isSound(value: unknown, classCount: number, columnCount: number, depthLeft: number): boolean {
  const node = (typeof value === "object" ? (value ?? {}) : {}) as Record<string, unknown>;
  const { numberSamples, distribution, splitColumn, splitValue, gain } = node;
  if (!(Number.isInteger(numberSamples) && Number(numberSamples) > 0)) {
    return false;
  }
  if ("distribution" in node) {
    const shares: unknown = Array.isArray(distribution) && distribution[0];
    const isShare = (share: unknown): boolean => typeof share === "number" && share >= 0 && share <= 1;
    return Array.isArray(shares) && shares.length === classCount && shares.every(isShare) && shares.some(Boolean);
  }
  const isColumn = Number.isInteger(splitColumn) && Number(splitColumn) >= 0 && Number(splitColumn) < columnCount;
  return (
    depthLeft > 0 &&
    isColumn &&
    [splitValue, gain].every(Number.isFinite) &&
    [node.left, node.right].every((child) => isSound(child, classCount, columnCount, depthLeft - 1))
  );
}

const cartTree = z.object({
  name: z.literal("DTClassifier"),
  options: z.object({ kind: z.literal("classifier"), gainFunction: z.literal("gini"), maxDepth: z.number() }),
  root: z.custom<CartNode>(),
});

const treeModel = z
  .object({
    ...common,
    method: z.enum(["tree", "forest"]),
    columns: names,
    /** The column that held the labels, in a table. */
    label: z.string().optional(),
    /** Of each column, in the examples. */
    ranges: z.array(z.tuple([z.number(), z.number()])),
    trees: z.array(cartTree).min(1),
  })
  .refine(({ columns, ranges }) => ranges.length === columns.length, "its ranges do not match its columns")
  .refine(
    ({ trees, classes, columns }) =>
      trees.every(({ root }) => isSound(root, classes.length, columns.length, MOST_DEPTH)),
    "a tree is broken, or does not match its columns and classes",
  );

const descriptor = z.array(z.number()).length(DESCRIPTOR_BYTES);

const wordsModel = z
  .object({
    ...common,
    method: z.literal("words"),
    /** Whether its images were of 8 bits, and their usual side in pixels. */
    bytes: z.boolean(),
    chipSize: z.int().min(1).max(CHIP_SIDES.most),
    vocabulary: z.object({
      mean: descriptor,
      components: z.array(descriptor).length(COMPONENTS),
      words: z.array(z.array(z.number()).length(COMPONENTS)),
    }),
    colour: z.boolean(),
    weights: z.array(z.array(z.number()).min(2)),
  })
  .refine(
    ({ classes, vocabulary, colour, weights }) =>
      weights.length === classes.length &&
      weights.every((own) => own.length === vocabulary.words.length + (colour ? COLOUR_FIGURES : 0) + 1),
    "its weights do not match its words and classes",
  );

const anyModel = z.discriminatedUnion("method", [treeModel, wordsModel]);

export type TreeModel = z.infer<typeof treeModel>;
export type WordsModel = z.infer<typeof wordsModel>;
export type Model = z.infer<typeof anyModel>;

/** Checks parsed JSON. `name` is what messages call it. */
export function parseModel(json: unknown, name: string): Model {
  const stamp = z.object({ format: common.format, version: z.number() }).safeParse(json);
  if (!stamp.success) {
    throw new InputError(`${name} is not a Leafwatch model. Give the file that \`leafwatch train --out\` wrote.`);
  }
  if (stamp.data.version !== MODEL_VERSION) {
    throw new InputError(
      `${name} is a model of format ${stamp.data.version}, and this Leafwatch reads format ${MODEL_VERSION}. ` +
        "Upgrade Leafwatch, or train the model again.",
    );
  }
  const parsed = anyModel.safeParse(json);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    const cause = path.length > 0 ? `${path.join(".")}: ${message}` : message;
    throw new InputError(`${name} is a damaged model (${cause}). Train it again.`);
  }
  return parsed.data;
}
