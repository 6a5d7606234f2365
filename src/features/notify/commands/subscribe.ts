import type { Command } from "commander";
import { ALERT_KINDS, type AlertKind, DIRECTIONS, type Direction } from "../../../core/alerts/alert.ts";
import { CAUSES, type Cause } from "../../../core/change/cause.ts";
import { UsageError } from "../../../core/errors.ts";
import { CHANNELS, type Channel } from "../../../core/notify/content.ts";
import {
  DEFAULT_MAX_AGE_DAYS,
  FOLLOWED_STATUSES,
  type FollowedStatus,
  LONGEST_MAX_AGE_DAYS,
} from "../../../core/notify/filter.ts";
import {
  commaList,
  examples,
  type Format,
  formatOption,
  numberBetween,
  someOf,
  wholeNumberBetween,
} from "../../../platform/terminal/options.ts";
import { printJson, printNote } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { minAreaOption } from "../../regions/commands/options.ts";
import { topicOf } from "../channels/send.ts";
import { NO_KAFKA, NO_SMTP } from "../channels/settings.ts";
import { createSubscription, type SubscriptionRequest } from "../operations/subscribe.ts";
import type { SubscriptionRecord } from "../operations/subscriptions.ts";
import { describeFilter } from "./subscriptions.ts";

interface SubscribeOptions extends Partial<Record<Channel, string[]>> {
  all?: boolean;
  secret?: string;
  kind?: AlertKind[];
  direction?: Direction[];
  status?: FollowedStatus[];
  cause?: Cause[];
  notable?: boolean;
  minSeverity?: number;
  minArea?: number;
  landCover?: string[];
  maxAge?: number;
  watchStatus?: boolean;
  format: Format;
}

/** Keeps every use of a flag, so that a second address is refused and does not silently replace the first. */
function gather(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function requestOf(region: string | undefined, options: SubscribeOptions): SubscriptionRequest {
  if ((region === undefined) === (options.all === undefined)) {
    throw new UsageError("Give either a region's name, or --all for every region.");
  }
  const places = CHANNELS.flatMap((channel) => (options[channel] ?? []).map((target) => ({ channel, target })));
  if (places.length !== 1) {
    throw new UsageError(
      "Give one --email, --slack, --webhook or --kafka. Each address has a subscription of its own.",
    );
  }
  return {
    region,
    ...places[0],
    secret: options.secret,
    kinds: options.kind,
    directions: options.direction,
    statuses: options.status,
    causes: options.cause,
    notable: options.notable,
    min_severity: options.minSeverity,
    min_area_ha: options.minArea,
    land_covers: options.landCover,
    max_age_days: options.maxAge,
    watch_status: options.watchStatus,
  };
}

function explain(subscription: SubscriptionRecord): void {
  const { id, channel, target, region } = subscription;
  const place =
    channel === "kafka" ? `the topic ${process.env.KAFKA_PREFIX || "leafwatch"}.${topicOf(target)}` : target;
  const scope = region === null ? "every region" : `"${region}"`;
  printNote(`Subscription ${id}: from now on, ${place} is told of ${describeFilter(subscription)}, in ${scope}.`);
  if (subscription.watch_status) {
    printNote("It is also told if watching stops, and when it resumes.");
  }
  if (channel === "email" && !process.env.SMTP_URL) {
    printNote(`${NO_SMTP}.`);
  }
  if (channel === "kafka" && !process.env.KAFKA_BROKERS) {
    printNote(`${NO_KAFKA}.`);
  }
  printNote(`Try it with \`leafwatch subscriptions --test ${id}\`.`);
}

export function define(command: Command): void {
  command
    .summary("be told of alerts by email, Slack, webhook or Kafka")
    .description(
      "Has `leafwatch run` send a region's new alerts to one address. By default these are the notable confirmed losses. " +
        "Whoever was told of an alert is also told if it is retracted.",
    )
    .argument("[name]", "the region")
    .option("--all", "every region, including those added later")
    .option("--email <address>", "one email for each poll that brings news; needs SMTP_URL and SMTP_FROM", gather)
    .option("--slack <url>", "one message for each such poll, to a Slack-compatible incoming webhook", gather)
    .option("--webhook <url>", "one request for each alert, signed to Standard Webhooks", gather)
    .option("--kafka <name>", "one CloudEvent for each alert, on the topic leafwatch.events.<name>", gather)
    .option("--secret <whsec_...>", "the webhook's signing secret (default: a new one, shown once)")
    .option("--kind <kinds>", "patch, region, zone or all (default: patch,region)", someOf(ALERT_KINDS))
    .option("--direction <directions>", "loss, gain or all (default: loss)", someOf(DIRECTIONS))
    .option(
      "--status <statuses>",
      "provisional, confirmed, ended or all (default: confirmed)",
      someOf(FOLLOWED_STATUSES),
    )
    .option("--cause <causes>", `${CAUSES.join(", ")} or all`, someOf(CAUSES))
    .option(
      "--notable",
      "leave out patches of cropping or weather, and whatever is part of another alert (default, unless --cause has one of the two)",
    )
    .option("--no-notable", "send those too")
    .option("--min-severity <score>", "from 0 to 100", numberBetween(0, 100))
    .addOption(minAreaOption("only alerts at least this large"))
    .option("--land-cover <classes>", "only where the land was of these classes before, or unknown", commaList)
    .option(
      "--max-age <days>",
      `say nothing of imagery older than this; raise it to replay an archive (default: ${DEFAULT_MAX_AGE_DAYS})`,
      wholeNumberBetween(1, LONGEST_MAX_AGE_DAYS),
    )
    .option(
      "--watch-status",
      "also tell when the work is stuck or no usable imagery is younger than --max-age, and when that ends (default for email and Slack)",
    )
    .option("--no-watch-status", "tell of alerts alone")
    .addOption(formatOption(["table", "json"]))
    .action(async (name: string | undefined, options: SubscribeOptions) => {
      const request = requestOf(name, options);
      const created = await withDatabase(command, (sql) => createSubscription(sql, request, { allowPrivate: true }));
      explain(created);
      if (options.format === "json") {
        printJson(created);
      } else if (created.secret && !options.secret) {
        printNote("Give this signing secret to the receiver. It is not shown again:");
        process.stdout.write(`${created.secret}\n`);
      }
    });
  examples(command, [
    "subscribe forest --email ana@example.org",
    "subscribe forest --slack https://hooks.slack.com/services/... --status provisional,confirmed --min-area 2",
    "subscribe --all --webhook https://example.org/leafwatch --min-severity 30",
    "subscribe forest --email fire@example.org --cause burn",
    "subscribe --all --kafka alerts --kind all --direction all --status all --cause all",
  ]);
}
