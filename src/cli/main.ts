#!/usr/bin/env node
import { CommanderError } from "commander";
import { codeOf, InputError, messageOf, TransientError, UsageError } from "../core/errors.ts";
import { printNote } from "../platform/terminal/output.ts";
import { buildProgram, JSON_LOG } from "./program.ts";

const FAILED = 1;
const WRONG_USAGE = 2;

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) {
    return error.exitCode === 0 ? 0 : WRONG_USAGE;
  }
  const expected = error instanceof InputError || error instanceof TransientError || codeOf(error) !== undefined;
  printNote(`error: ${!expected && error instanceof Error ? error.stack : messageOf(error)}`);
  return error instanceof UsageError ? WRONG_USAGE : FAILED;
}

// A reader such as `head` may leave before all is written, or the terminal be closed, and that is no fault.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    if (codeOf(error) !== "EPIPE" && codeOf(error) !== "EIO") {
      throw error;
    }
  });
}

// Node's own reports would break a log of JSON lines.
if (JSON_LOG) {
  process.on("uncaughtException", (error) => process.exit(exitStatusOf(error)));
  process.removeAllListeners("warning").on("warning", (warning) => printNote(`warning: ${warning.message}`));
}

try {
  const args = process.argv.slice(2);
  await (await buildProgram(args)).parseAsync(args, { from: "user" });
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
