/** Flags that several commands share, each parsed once into a value that needs no more checking. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../../core/errors.ts";
import { type Day, parsePeriod } from "../../core/week.ts";

export type Format = "table" | "csv" | "json" | "geojson";

export function examples(command: Command, lines: string[]): void {
  command.addHelpText("after", `\nExamples:\n${lines.map((line) => `  leafwatch ${line}`).join("\n")}`);
}

export function formatOption(formats: Format[] = ["table", "csv", "json"]): Option {
  return new Option("--format <format>", "a table for people, or a format for programs")
    .choices(formats)
    .default("table");
}

export function period(text: string): { first: Day; last: Day } {
  const days = parsePeriod(text);
  if (!days) {
    throw new InvalidArgumentError("Give a date that exists, as 2024-06-30, 2024-W26, 2024-06 or 2024.");
  }
  return days;
}

/** Adds `--from` and `--to`, which take a day, week, month or year and include all of it. */
export function addDateRange(command: Command, what: string): Command {
  return command
    .option("--from <date>", `the first ${what}: a day, week (2024-W26), month or year`, (text) => period(text).first)
    .option("--to <date>", `the last ${what}, included`, (text) => period(text).last)
    .hook("preAction", () => {
      const { from, to } = command.opts<{ from?: Day; to?: Day }>();
      if (from && to && from > to) {
        throw new UsageError(`--from (${from}) is after --to (${to}): swap them.`);
      }
    });
}

export function numberBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (!(Number.isFinite(value) && value >= least && value <= most)) {
      throw new InvalidArgumentError(
        `Give a number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}.`,
      );
    }
    return value;
  };
}

export function wholeNumberBetween(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = numberBetween(least, most)(text);
    if (!Number.isSafeInteger(value)) {
      throw new InvalidArgumentError("Give a whole number.");
    }
    return value;
  };
}

/** For a flag that takes several values, with commas or by being repeated. */
export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim())];
}

/** As `commaList`, of known words or `all`. */
export function someOf<Word extends string>(words: readonly Word[]): (text: string, earlier?: Word[]) => Word[] {
  return (text, earlier: Word[] = []) => {
    const chosen = text === "all" ? words : commaList(text);
    if (!chosen.every((word): word is Word => words.includes(word as Word))) {
      throw new InvalidArgumentError(`Give one or more of ${words.join(", ")}, or all.`);
    }
    return [...earlier, ...chosen];
  };
}

/** Adds `--host` and `--port`. */
export function addServerOptions(command: Command): Command {
  return command
    .option("--host <address>", "the address to serve on", "127.0.0.1")
    .option("--port <number>", "the port to serve on; 0 takes any free one", wholeNumberBetween(0, 65_535), 8080);
}
