import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packagePath } from "../package-root.ts";
import { examples } from "./options.ts";
import { tell } from "./terminal.ts";

/** Only the command that is asked for is loaded, so that each starts fast. */
const COMMANDS = new Map<string, () => Promise<{ define(command: Command): void }>>([
  ["demo", () => import("./demo.ts")],
  ["add", () => import("./add.ts")],
  ["run", () => import("./run.ts")],
  ["weekly", () => import("./weekly.ts")],
  ["alerts", () => import("./alerts.ts")],
  ["seasons", () => import("./seasons.ts")],
  ["trend", () => import("./trend.ts")],
  ["objects", () => import("./objects.ts")],
  ["export", () => import("./export.ts")],
  ["detect", () => import("./detect.ts")],
  ["segment", () => import("./segment.ts")],
  ["subscribe", () => import("./subscribe.ts")],
  ["subscriptions", () => import("./subscriptions.ts")],
  ["unsubscribe", () => import("./unsubscribe.ts")],
  ["deliveries", () => import("./deliveries.ts")],
  ["train", () => import("./train.ts")],
  ["classify", () => import("./classify.ts")],
  ["sql", () => import("./sql.ts")],
  ["status", () => import("./status.ts")],
  ["list", () => import("./list.ts")],
  ["set", () => import("./set.ts")],
  ["retry", () => import("./retry.ts")],
  ["remove", () => import("./remove.ts")],
  ["backup", () => import("./backup.ts")],
  ["restore", () => import("./restore.ts")],
  ["collect", () => import("./collect.ts")],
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
    .configureOutput(JSON_LOG ? { writeErr: (text) => text.trim() && tell(text.trim()) } : {})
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
