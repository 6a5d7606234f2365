/** Results go to standard output. Notes, logs and the line of progress go to standard error. */
import { hostname } from "node:os";
import { printable } from "../../core/wording.ts";
import { formatCsv, formatTable, type Row } from "../../io/table/write.ts";
import type { Format } from "./options.ts";

const CLEAR_LINE = "\r\u001b[K";

/** Where the line cannot be redrawn, as in a log file, progress gets a line of its own this often. */
const PLAIN_PROGRESS_MS = 5000;

let progress = "";
let progressWrittenAt = Date.now();

/** Writes whole lines above the line of progress. */
export function writeLog(lines: string): void {
  process.stderr.write(process.stderr.isTTY && progress ? CLEAR_LINE + lines + progress : lines);
}

/** The same fields as the logger's, which most commands start faster without. */
function asJson(text: string): string {
  const [, label, msg] = text.match(/^(?:(error|warning): )?(.*)$/s) as string[];
  const level = { error: "error", warning: "warn" }[label] ?? "info";
  return JSON.stringify({ level, time: new Date().toISOString(), pid: process.pid, hostname: hostname(), msg });
}

/** For people, on standard error. */
export function printNote(text: string): void {
  writeLog(`${process.env.LEAFWATCH_LOG === "json" ? asJson(text) : text.split("\n").map(printable).join("\n")}\n`);
}

/** Whether `showProgress` would show a text now. */
export function isProgressDue(): boolean {
  const isDue = process.stderr.isTTY || Date.now() - progressWrittenAt >= PLAIN_PROGRESS_MS;
  return isDue && process.env.LEAFWATCH_LOG !== "json";
}

/** An empty text takes the line away. */
export function showProgress(text: string): void {
  if (!isProgressDue()) {
    return;
  }
  if (process.stderr.isTTY) {
    const line = printable(text).slice(0, (process.stderr.columns || 80) - 1);
    if (line !== progress) {
      progress = line;
      process.stderr.write(CLEAR_LINE + line);
    }
  } else if (text) {
    progressWrittenAt = Date.now();
    printNote(text);
  }
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, process.stdout.isTTY ? 2 : undefined)}\n`);
}

/** `brief` names the columns that fit a terminal. CSV and JSON always have them all. */
export function printRows(format: Format, columns: string[], rows: Row[], brief: string[] = columns): void {
  if (format === "json") {
    printJson(rows);
  } else if (format === "csv") {
    process.stdout.write(formatCsv(columns, rows));
  } else if (rows.length > 0) {
    process.stdout.write(formatTable(brief, rows));
  }
}

/** Waits for a slow reader, so that memory stays flat. */
export async function printChunks(chunks: AsyncIterable<string>): Promise<void> {
  for await (const chunk of chunks) {
    await new Promise((resolve) => process.stdout.write(chunk, resolve));
  }
}

/** A word as it must be typed in a shell, for the commands that messages suggest. */
export function shellWord(word: string): string {
  return /^[\p{L}\p{N}_./:@=+-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Prints the notes that `work` gathers, even if it fails, as they may explain why. */
export async function withNotes<Result>(work: (notes: string[]) => Promise<Result>): Promise<Result> {
  const notes: string[] = [];
  try {
    return await work(notes);
  } finally {
    for (const note of notes) {
      printNote(note);
    }
  }
}
