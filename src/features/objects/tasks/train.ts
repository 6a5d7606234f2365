import type { Examples } from "../../../core/learn/examples.ts";
import type { TrainSettings } from "../../../core/learn/train.ts";
import { trainModel } from "../../../core/learn/train.ts";
import type { Outcome } from "../../../platform/threads/outcome.ts";
import { attempt } from "../../../platform/threads/outcome.ts";

export function train(input: {
  examples: Examples;
  settings: TrainSettings;
}): Promise<Outcome<ReturnType<typeof trainModel>>> {
  return attempt(async () => trainModel(input.examples, input.settings));
}
