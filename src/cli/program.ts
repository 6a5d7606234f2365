import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../io/package-root.ts";
import { examples } from "../platform/terminal/options.ts";
import { printNote } from "../platform/terminal/output.ts";

/** Only the command that is asked for is loaded, so that each starts fast. */
const COMMANDS = new Map<string, () => Promise<{ define(command: Command): void }>>([
  ["demo", () => import("./demo.ts")],
  ["add", () => import("../features/setup/commands/add.ts")],
  ["run", () => import("./run.ts")],
  ["weekly", () => import("../features/weekly/commands/weekly.ts")],
  ["alerts", () => import("../features/alerts/commands/alerts.ts")],
  ["seasons", () => import("../features/weekly/commands/seasons.ts")],
  ["trend", () => import("../features/weekly/commands/trend.ts")],
  ["objects", () => import("../features/objects/commands/objects.ts")],
  ["export", () => import("../features/maps/commands/export.ts")],
  ["detect", () => import("../features/change/commands/detect.ts")],
  ["segment", () => import("../features/objects/commands/segment.ts")],
  ["subscribe", () => import("../features/notify/commands/subscribe.ts")],
  ["subscriptions", () => import("../features/notify/commands/subscriptions.ts")],
  ["unsubscribe", () => import("../features/notify/commands/unsubscribe.ts")],
  ["deliveries", () => import("../features/notify/commands/deliveries.ts")],
  ["train", () => import("../features/learn/commands/train.ts")],
  ["classify", () => import("../features/learn/commands/classify.ts")],
  ["sql", () => import("../features/query/commands/sql.ts")],
  ["status", () => import("../features/status/commands/status.ts")],
  ["list", () => import("../features/status/commands/list.ts")],
  ["set", () => import("../features/setup/commands/set.ts")],
  ["retry", () => import("../features/upkeep/commands/retry.ts")],
  ["infrared", () => import("../features/upkeep/commands/infrared.ts")],
  ["remove", () => import("../features/setup/commands/remove.ts")],
  ["verify", () => import("../features/upkeep/commands/verify.ts")],
  ["backup", () => import("../features/upkeep/commands/backup.ts")],
  ["restore", () => import("../features/upkeep/commands/restore.ts")],
  ["collect", () => import("../features/upkeep/commands/collect.ts")],
]);

export const JSON_LOG = process.env.LEAFWATCH_LOG === "json";

/** With the command that `args` names, or else with all of them. */
export async function buildProgram(args: string[]): Promise<Command> {
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
  const program = new Command("leafwatch")
    .description("Watches a region's vegetation from orbit: weekly NDVI, and alerts when it changes.")
    .version(version)
    .option("--data <folder>", "where Leafwatch keeps its data (default: LEAFWATCH_DATA, or ~/.leafwatch)")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help for usage and examples.")
    .configureOutput(JSON_LOG ? { writeErr: (text) => text.trim() && printNote(text.trim()) } : {})
    .exitOverride();
  examples(program, [
    "demo",
    "add farm --boundary farm.geojson --source ~/imagery/landsat",
    "run --once",
    "weekly farm --from 2024 --format csv",
  ]);
  const asked = args.find((arg, index) => !arg.startsWith("-") && args[index - 1] !== "--data");
  for (const [name, load] of COMMANDS) {
    if (name === asked || !COMMANDS.has(asked ?? "")) {
      (await load()).define(program.command(name));
    }
  }
  return program;
}
