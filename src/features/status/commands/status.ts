import type { Command } from "commander";
import { counted, firstFew, printable } from "../../../core/wording.ts";
import { examples, type Format, formatOption } from "../../../platform/terminal/options.ts";
import { printJson, printNote, printRows, shellWord } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { listRegions, regionNamed } from "../../regions/sql/regions.ts";
import type { LayerStatus } from "../../weekly/operations/layer-status.ts";
import { type HostStatus, type RegionStatus, regionStatus, type SourceStatus } from "../operations/status.ts";
import { describeBackfill } from "./progress.ts";

/** JSON has the longer lists. */
const NOTES_SHOWN = 10;
const GAPS_SHOWN = 3;

const CSV_COLUMNS = ["region", "done", "pending", "failed", "waiting", "outside", "superseded", "stale_sources"];

function inMinutes(time: string): string {
  return `${time.slice(0, 16).replace("T", " ")} UTC`;
}

function describeHost({ host, error, since, next_try }: HostStatus): string[] {
  return [`${host} has been failing since ${inMinutes(since)}; next try ${inMinutes(next_try)}`, `  ${error}`];
}

function describeSource(source: SourceStatus): string[] {
  const polled = source.polled_at ? `polled ${inMinutes(source.polled_at)}` : "not polled yet";
  const newest =
    source.newest_granule && `newest granule ${source.newest_granule}, ${counted(source.age_days ?? 0, "day")} old`;
  const facts = [polled, newest, source.stale && "STALE"].filter(Boolean).join("; ");
  return [source.location, `  ${facts}`, ...(source.error ? [`  The last poll failed: ${source.error}`] : [])];
}

function describeLayer(layer: LayerStatus): string[] {
  const span = layer.weeks > 0 ? ` from ${layer.first_day} to ${layer.last_day}` : "";
  const facts = `${layer.product}: ${counted(layer.pixels, "pixel")}, ${counted(layer.weeks, "clear week")}${span}`;
  const gaps = firstFew(
    layer.gaps.toReversed(),
    GAPS_SHOWN,
    ({ from, to, weeks }) => `${from} to ${to} (${weeks} weeks)`,
  );
  const notes = [layer.weeks > 0 && layer.note, gaps && `GAP with no imagery: ${gaps}`];
  return [facts, ...notes.flatMap((note) => (note ? `  ${note}` : []))];
}

function firstOf(lines: string[], total: number): string[] {
  return [...lines.slice(0, NOTES_SHOWN), ...(total > NOTES_SHOWN ? [`and ${total - NOTES_SHOWN} more`] : [])];
}

function describeInfrared({ region, infrared: { enabled, granules, faults } }: RegionStatus): string[] {
  const counts: [number, string][] = [
    [granules.nbr, "with NBR"],
    [granules.ndmi, "with NDMI"],
    [granules.no_short_wave, "with no short-wave band"],
    [granules.unread, "not read"],
    [granules.faulty, "with a bad band"],
  ];
  const facts = counts.filter(([count]) => count > 0).map(([count, words]) => `${count} ${words}`);
  const tally = facts.length > 0 && `of the granules with a clear pixel, ${facts.join(", ")}`;
  const summary = [!enabled && "off", tally].filter(Boolean).join("; ");
  const lacking = enabled && granules.unread + granules.faulty > 0;
  return [
    ...(summary ? [summary] : []),
    ...firstOf(
      faults.map(({ granule, note }) => `${granule}: ${note}`),
      granules.faulty,
    ),
    ...(lacking ? [`Their NDVI is whole. \`leafwatch infrared ${shellWord(region)}\` reads what they lack.`] : []),
  ];
}

function retryCommand({ region }: RegionStatus): string {
  return `\`leafwatch retry ${shellWord(region)}\``;
}

function describeFailures(status: RegionStatus): string[] {
  const { failures, granules } = status;
  const [nextTry] = failures.flatMap(({ next_try }) => next_try ?? []).sort();
  const advice = [
    nextTry && `Files that were denied are asked for again by themselves, next at ${inMinutes(nextTry)}.`,
    failures.length > 0 && `Mend or replace the files, or try again with ${retryCommand(status)}.`,
  ];
  const lines = failures.map(({ granule, cause }) => `${granule}: ${cause}`);
  return [...firstOf(lines, granules.failed), ...advice.flatMap((line) => line || [])];
}

function describeDamage({ damaged }: RegionStatus): string[] {
  const lines = damaged.map(
    ({ granule, tiles, mending }) =>
      `${granule}: ${counted(tiles, "stored tile")} damaged, ${mending ? "to be read again" : "and its source has not given it again"}`,
  );
  const advice = "Put back the granule's files, or the stored ones from a backup, and run `leafwatch verify --repair`.";
  return [...firstOf(lines, lines.length), ...(damaged.every(({ mending }) => mending) ? [] : [advice])];
}

function describeSetAside(status: RegionStatus): string[] {
  const lines = status.set_aside.map(
    ({ stage, subject, cause, next_try }) => `${subject} (${stage}), next try ${inMinutes(next_try)}: ${cause}`,
  );
  return [...firstOf(lines, lines.length), ...(lines.length > 0 ? [`${retryCommand(status)} tries them now.`] : [])];
}

function describeRegion(status: RegionStatus): string {
  const { granules, waiting, warnings } = status;
  const counts = Object.entries(granules).filter(([, count], index) => count > 0 || index < 3);
  const sections: Record<string, string[]> = {
    granules: [counts.map(([state, count]) => `${count} ${state}`).join(", ")],
    sources: status.sources.flatMap(describeSource),
    layers: status.layers.flatMap(describeLayer),
    infrared: describeInfrared(status),
    history: status.backfills.map((backfill) => `${backfill.product}: ${describeBackfill(backfill)}`),
    hosts: status.failing_hosts.flatMap(describeHost),
    backlog: status.backlog.map(({ stage, jobs, error }) => {
      const isRetrying = error && !status.set_aside.some(({ cause }) => cause === error);
      return `${stage}: ${counted(jobs, "job")}${isRetrying ? `, retrying: ${error}` : ""}`;
    }),
    "set aside": describeSetAside(status),
    damaged: describeDamage(status),
    failed: describeFailures(status),
    waiting: firstOf(
      waiting.map(({ granule, note }) => `${granule}: ${note}`),
      granules.waiting,
    ),
    warnings: firstOf(
      warnings.map(({ granule, note }) => `${granule}: ${note}`),
      warnings.length,
    ),
  };
  const simulated = status.simulated ? ", simulated imagery" : "";
  const zones = status.zones > 0 ? `, ${counted(status.zones, "zone")}` : "";
  const lines = Object.entries(sections).flatMap(([title, texts]) =>
    texts.map((text, index) => `  ${(index === 0 ? title : "").padEnd(10)}${text}`),
  );
  return `${[`${status.region} (${status.area_ha.toLocaleString("en")} ha${zones}${simulated})`, ...lines].map(printable).join("\n")}\n`;
}

export function define(command: Command): void {
  command
    .summary("show how the granules and sources of a region are faring")
    .description("Shows granule counts, the causes of failures, each source's freshness and the work that is left.")
    .argument("[name]", "the region (default: all)")
    .addOption(formatOption())
    .action(async (name: string | undefined, { format }: { format: Format }) => {
      const statuses = await withDatabase(command, async (database) => {
        const regions = name === undefined ? await listRegions(database) : [await regionNamed(database, name)];
        return Promise.all(regions.map((region) => regionStatus(database, region)));
      });
      if (format === "json") {
        printJson(name === undefined ? statuses : statuses[0]);
      } else if (format === "csv") {
        const rows = statuses.map(({ region, granules, sources }) => ({
          region,
          ...granules,
          stale_sources: sources.filter((source) => source.stale).length,
        }));
        printRows(format, CSV_COLUMNS, rows);
      } else if (statuses.length > 0) {
        process.stdout.write(statuses.map(describeRegion).join("\n"));
      } else {
        printNote("There is no region yet: add one with `leafwatch add`.");
      }
    });
  examples(command, ["status", "status farm --format json"]);
}
