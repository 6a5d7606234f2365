import { type Logger, pino } from "pino";
import { UsageError } from "../core/errors.ts";
import { printable } from "../core/wording.ts";

const LEVELS = ["debug", "info", "warn", "error", "silent"];

/** For people: the sentence alone, since it says what the fields do. */
function asText(line: string): string {
  const { level, msg, err } = JSON.parse(line) as { level: string; msg?: string; err?: { stack?: string } };
  const stack = level === "debug" && err?.stack ? `${err.stack}\n` : "";
  return `${{ warn: "warning: ", error: "error: " }[level] ?? ""}${printable(msg ?? "")}\n${stack}`;
}

/** `LEAFWATCH_LOG` is `text` or `json`, and `LEAFWATCH_LOG_LEVEL` one of pino's levels. */
export function createLog(env: NodeJS.ProcessEnv, write: (line: string) => void): Logger {
  const format = env.LEAFWATCH_LOG || "text";
  const level = env.LEAFWATCH_LOG_LEVEL || "info";
  if (format !== "text" && format !== "json") {
    throw new UsageError(`LEAFWATCH_LOG is "${format}": set it to text or json.`);
  }
  if (!LEVELS.includes(level)) {
    throw new UsageError(`LEAFWATCH_LOG_LEVEL is "${level}": set it to one of ${LEVELS.join(", ")}.`);
  }
  return pino(
    { level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    { write: (line) => write(format === "json" ? line : asText(line)) },
  );
}
