import type { Examples } from "../../../core/learn/examples.ts";
import { type TrainSettings, trainModel } from "../../../core/learn/train.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export function train(input: {
  examples: Examples;
  settings: TrainSettings;
}): Promise<Outcome<ReturnType<typeof trainModel>>> {
  return attempt(async () => trainModel(input.examples, input.settings));
}
