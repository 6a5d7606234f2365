/** The entry of the child process in which suspect jobs run. Its parent counts their starts, and judges their ends. */
import { type Level, pino } from "pino";
import { STAGES } from "../../consumers/stages.ts";
import { messageOf } from "../core/errors.ts";
import { backupSafeStore } from "../features/upkeep/operations/collect.ts";
import { reportingTo } from "../platform/jobs/deadline.ts";
import type { QuarantineReply, QuarantineRequest } from "../platform/jobs/quarantine.ts";
import type { Context } from "../platform/jobs/stage.ts";
import { openDatabase } from "../platform/postgres/database.ts";
import type { Settings } from "../platform/settings.ts";
import { openStore } from "../platform/store/open.ts";
import { startPool } from "../platform/threads/pool.ts";
import { startWatchdog } from "../platform/threads/watchdog.ts";

let context: Context | undefined;

function reply(message: QuarantineReply): void {
  process.send?.(message, undefined, undefined, () => {});
}

function passOn(line: string): void {
  const { level, msg, ...fields } = JSON.parse(line) as { level: Level; msg: string };
  reply({ kind: "log", level, fields, text: msg });
}

async function openContext(settings: Settings): Promise<Context> {
  // For when the parent is gone too, and so later than any deadline of the parent's.
  startWatchdog(10 * settings.jobTimeoutMs, "");
  const database = await openDatabase(settings);
  const store = backupSafeStore(await openStore(settings.store), database);
  const pool = startPool({ ...settings, threads: 1 }, { background: true });
  const log = pino(
    { level: "debug", base: null, timestamp: false, formatters: { level: (level) => ({ level }) } },
    { write: passOn },
  );
  const progress = { made: (): void => reply({ kind: "progress" }), tasks: { waiting: 0, running: 0 } };
  return reportingTo(progress, { database, store, pool, log });
}

process.on("message", async ({ settings, job }: QuarantineRequest) => {
  try {
    context ??= await openContext(settings);
    await STAGES.find(({ name }) => name === job.stage)?.handle(context, [job]);
    reply({ kind: "done" });
  } catch (error) {
    reply({ kind: "failed", cause: messageOf(error) });
  }
});

// Ctrl-C and a service manager signal the whole group. An end that the parent has not asked for would condemn the job.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {});
}

// A thread that hangs would keep an ordinary exit from ending.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
