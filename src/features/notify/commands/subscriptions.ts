import { type Command, Option } from "commander";
import { CAUSES } from "../../../core/change/cause.ts";
import { TransientError } from "../../../core/errors.ts";
import { DEFAULT_MAX_AGE_DAYS, type Filter } from "../../../core/notify/filter.ts";
import { counted } from "../../../core/wording.ts";
import type { Row } from "../../../io/table/write.ts";
import { createLog } from "../../../platform/log.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { examples, type Format, formatOption, wholeNumberBetween } from "../../../platform/terminal/options.ts";
import { printJson, printNote, printRows, writeLog } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import {
  changeSubscription,
  enableSubscription,
  listSubscriptions,
  type SubscriptionRecord,
  sendTestMessage,
} from "../operations/subscriptions.ts";

interface SubscriptionsOptions {
  test?: number;
  enable?: number;
  disable?: number;
  watchStatusOn?: number;
  watchStatusOff?: number;
  format: Format;
}

const ACTIONS = {
  test: "send it a test message now",
  enable: "enable it, and make its waiting messages due now",
  disable: "tell it of no new alerts, and hold its waiting messages for up to 30 days",
  "watch-status-on": "also tell it when watching stops, and when it resumes",
  "watch-status-off": "tell it of alerts alone",
};

const COLUMNS = ["id", "region", "channel", "target", "told_of", "enabled", "pending", "problem", "watch_status"];

/** Such as `notable confirmed losses (patch, region) of at least 2 ha`. */
export function describeFilter(filter: Filter): string {
  const changes = filter.directions.map((direction) => (direction === "loss" ? "losses" : "gains")).join(" and ");
  return [
    filter.notable && "notable",
    `${filter.statuses.join(" or ")} ${changes} (${filter.kinds.join(", ")})`,
    filter.causes.length < CAUSES.length && `with the cause ${filter.causes.join(" or ")}`,
    filter.land_covers.length > 0 && `on ${filter.land_covers.join(" or ")} land`,
    filter.min_area_ha > 0 && `of at least ${filter.min_area_ha} ha`,
    filter.min_severity > 0 && `from severity ${filter.min_severity}`,
    filter.max_age_days !== DEFAULT_MAX_AGE_DAYS && `up to ${counted(filter.max_age_days, "day")} old`,
  ]
    .filter(Boolean)
    .join(" ");
}

function rowOf(record: SubscriptionRecord): Row {
  const { id, region, channel, target, enabled, pending, watch_status } = record;
  const problem = record.disabled_because ?? record.last_error;
  return {
    id,
    region: region ?? "(all)",
    channel,
    target,
    told_of: describeFilter(record),
    enabled,
    pending,
    problem,
    watch_status,
  };
}

async function sendTest(database: Database, id: number): Promise<void> {
  const { error } = await sendTestMessage({ database, log: createLog(process.env, writeLog) }, id);
  if (error !== null) {
    throw new TransientError(`The test message for subscription ${id} was not delivered: ${error}.`);
  }
  printNote(`The test message for subscription ${id} was delivered.`);
}

async function list(database: Database, format: Format): Promise<void> {
  const records = await listSubscriptions(database);
  if (records.length === 0) {
    printNote("There is no subscription yet: add one with `leafwatch subscribe`.");
  }
  if (format === "json") {
    printJson(records);
  } else {
    printRows(format, COLUMNS, records.map(rowOf));
  }
}

async function act(database: Database, options: SubscriptionsOptions): Promise<void> {
  const { test, enable, disable, watchStatusOn, watchStatusOff, format } = options;
  const switched = enable ?? disable;
  const changed = watchStatusOn ?? watchStatusOff;
  if (test !== undefined) {
    await sendTest(database, test);
  } else if (switched !== undefined) {
    const { enabled, pending } = await enableSubscription(database, switched, enable !== undefined);
    printNote(
      `Subscription ${switched} is ${enabled ? "enabled" : "disabled"}, with ${counted(pending, "message")} waiting.`,
    );
  } else if (changed !== undefined) {
    const { watch_status } = await changeSubscription(database, changed, { watch_status: watchStatusOn !== undefined });
    printNote(`Subscription ${changed} is ${watch_status ? "told" : "not told"} when watching stops.`);
  } else {
    await list(database, format);
  }
}

export function define(command: Command): void {
  command
    .summary("list the subscriptions, or test or change one")
    .description("Lists the subscriptions, without their secrets or the paths of their URLs, or acts on one of them.");
  const actions = Object.entries(ACTIONS).map(([name, description]) => new Option(`--${name} <id>`, description));
  for (const action of actions) {
    const others = actions.filter((other) => other !== action).map((other) => other.attributeName());
    command.addOption(action.argParser(wholeNumberBetween(1, Infinity)).conflicts(others));
  }
  command
    .addOption(formatOption())
    .action((options: SubscriptionsOptions) => withDatabase(command, (database) => act(database, options)));
  examples(command, ["subscriptions", "subscriptions --test 1", "subscriptions --enable 1"]);
}
