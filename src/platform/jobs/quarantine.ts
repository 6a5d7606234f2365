/** Runs suspect jobs one at a time in a child process, whose end costs nothing else and shows whose fault it was. */
import { type ChildProcess, fork } from "node:child_process";
import pLimit from "p-limit";
import type { Level, Logger } from "pino";
import type { Settings } from "../settings.ts";
import { OverdueError, type Progress, timeLimitOf, withDeadline } from "./deadline.ts";
import type { Job } from "./queue.ts";

export interface QuarantineRequest {
  settings: Settings;
  job: Job;
}

export type QuarantineReply =
  | { kind: "progress" }
  | { kind: "log"; level: Level; fields: object; text: string }
  | { kind: "done" }
  | { kind: "failed"; cause: string };

/** `failed` is an ordinary failure, and `fatal` one that took the process with it. */
export type Verdict = { kind: "done" | "stopped" } | { kind: "failed" | "fatal"; cause: string };

export interface Quarantine {
  /** `begin` is called when the job's turn has come. Once the shutdown has begun, the verdict is `stopped`. */
  run(job: Job, begin: () => Promise<void>): Promise<Verdict>;
}

/** Suspects come one by one over the bus, and starting a process takes longer than most of them. */
const LINGER_MS = 10_000;

function causeOfEnd(status: number | null, signal: string | null, isOutOfMemory: boolean): string {
  const ending = signal ? `was ended by ${signal}` : `ended with status ${status}`;
  const hint = signal === "SIGKILL" ? ", as the system does when memory runs out" : "";
  return `It ran alone in a process, which ${isOutOfMemory ? "ran out of memory" : ending + hint}.`;
}

function runIn(child: ChildProcess, request: QuarantineRequest, log: Logger, progress: Progress): Promise<Verdict> {
  let isOutOfMemory = false;
  return new Promise<Verdict>((resolve, reject) => {
    child.stderr?.on("data", (text: Buffer) => {
      isOutOfMemory ||= text.includes("out of memory");
    });
    child.on("message", (reply: QuarantineReply) => {
      progress.made();
      if (reply.kind === "log") {
        log[reply.level](reply.fields, reply.text);
      } else if (reply.kind !== "progress") {
        resolve(reply);
      }
    });
    child.on("close", (status, signal) => resolve({ kind: "fatal", cause: causeOfEnd(status, signal, isOutOfMemory) }));
    child.send(request, (error) => error && reject(error));
  }).finally(() => {
    child.stderr?.removeAllListeners("data");
    child.removeAllListeners("message").removeAllListeners("close");
  });
}

/** `entry` is the module that answers a `QuarantineRequest`. */
export function openQuarantine(entry: string, settings: Settings, log: Logger, shutdown: AbortSignal): Quarantine {
  const turns = pLimit(1);
  let child: ChildProcess | undefined;
  let lingering: NodeJS.Timeout | undefined;

  function end(): void {
    clearTimeout(lingering);
    child?.kill("SIGKILL");
    child = undefined;
  }

  async function runAlone(job: Job): Promise<Verdict> {
    clearTimeout(lingering);
    // An error in starting it is met again by the first message.
    const own = child?.connected
      ? child
      : fork(entry, { stdio: ["ignore", "ignore", "pipe", "ipc"], serialization: "advanced" }).on("error", () => {});
    child = own;
    try {
      const limitMs = timeLimitOf(job, settings.jobTimeoutMs);
      const verdict = await withDeadline(limitMs, (progress) => runIn(own, { settings, job }, log, progress));
      lingering = setTimeout(end, LINGER_MS).unref();
      return verdict.kind === "fatal" && shutdown.aborted ? { kind: "stopped" } : verdict;
    } catch (error) {
      end();
      if (!(error instanceof OverdueError)) {
        throw error;
      }
      return { kind: "fatal", cause: `${error.message} If it needs that long, raise LEAFWATCH_JOB_TIMEOUT_MS.` };
    }
  }

  shutdown.addEventListener("abort", end);
  return {
    run: (job, begin) =>
      turns(async () => {
        await begin();
        return shutdown.aborted ? { kind: "stopped" } : runAlone(job);
      }),
  };
}
