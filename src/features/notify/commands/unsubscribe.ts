import type { Command } from "commander";
import { examples, wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { printNote } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { removeSubscription } from "../operations/subscriptions.ts";

export function define(command: Command): void {
  command
    .summary("remove a subscription")
    .description("Removes a subscription, with its waiting messages and its part of the delivery log.")
    .argument("<id>", "its number, from `leafwatch subscriptions`", wholeNumberBetween(1, Infinity))
    .action(async (id: number) => {
      await withDatabase(command, (database) => removeSubscription(database, id));
      printNote(`Removed subscription ${id}.`);
    });
  examples(command, ["unsubscribe 1"]);
}
