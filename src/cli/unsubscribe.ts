import type { Command } from "commander";
import { removeSubscription } from "../operations/subscriptions.ts";
import { examples, wholeNumberBetween } from "./options.ts";
import { withDatabase } from "./session.ts";
import { tell } from "./terminal.ts";

export function define(command: Command): void {
  command
    .summary("remove a subscription")
    .description("Removes a subscription, with its waiting messages and its part of the delivery log.")
    .argument("<id>", "its number, from `leafwatch subscriptions`", wholeNumberBetween(1, Infinity))
    .action(async (id: number) => {
      await withDatabase(command, (database) => removeSubscription(database, id));
      tell(`Removed subscription ${id}.`);
    });
  examples(command, ["unsubscribe 1"]);
}
