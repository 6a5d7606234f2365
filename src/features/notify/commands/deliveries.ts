import type { Command } from "commander";
import { examples, type Format, formatOption, someOf, wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { printJson, printNote, printRows } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { listDeliveries } from "../operations/deliveries.ts";
import { DELIVERY_STATES, type DeliveryState } from "../sql/deliveries.ts";

interface DeliveriesOptions {
  state?: DeliveryState[];
  limit: number;
  format: Format;
}

const BRIEF = ["created_at", "subscription", "state", "attempts", "summary", "next_try_at", "error"];
const COLUMNS = ["id", ...BRIEF, "channel", "alerts", "finished_at"];

export function define(command: Command): void {
  command
    .summary("show what was sent to subscribers, and what is waiting")
    .description("Shows the delivery log, the newest message first. JSON also has each try, with its time and error.")
    .argument("[id]", "only this subscription's messages", wholeNumberBetween(1, Infinity))
    .option("--state <states>", `${DELIVERY_STATES.join(", ")} or all (default: all)`, someOf(DELIVERY_STATES))
    .option("--limit <count>", "at most this many", wholeNumberBetween(1, Infinity), 50)
    .addOption(formatOption())
    .action(async (subscriptionId: number | undefined, { state, limit, format }: DeliveriesOptions) => {
      const found = await withDatabase(command, (database) =>
        listDeliveries(database, { subscriptionId, states: state, limit: limit + 1 }),
      );
      const records = found.slice(0, limit);
      if (format === "json") {
        printJson(records);
      } else {
        const rows = records.map(({ tries: _, alerts, ...fields }) => ({ ...fields, alerts: alerts.join(" ") }));
        printRows(format, COLUMNS, rows, BRIEF);
      }
      if (found.length === 0) {
        printNote("No message matches.");
      } else if (found.length > limit) {
        printNote("There are older messages: raise --limit to see them.");
      }
    });
  examples(command, ["deliveries", "deliveries 1 --state pending,failed", "deliveries --limit 1000 --format csv"]);
}
