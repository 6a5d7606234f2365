import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Piscina } from "piscina";
import { packagePath } from "../../io/package-root.ts";
import type { TaskCall, WorkerData } from "./worker.ts";

/** One worker thread, which starts whatever it is given at once. If it dies, its tasks fail and it is replaced. */
export interface Thread {
  run(call: TaskCall): Promise<unknown>;
  close(): Promise<void>;
}

/** A thread ends within moments, unless it is in a call to the system, such as a read from a dead network drive. */
const ENDING_MS = 5000;

/** Node waits for every thread at its exit. So while one has not ended, the process can leave only by a signal. */
async function endOrGiveUp(ending: Promise<void>): Promise<void> {
  const leave = (): void => void process.kill(process.pid, "SIGKILL");
  const hasEnded = await Promise.race([ending.then(() => true), sleep(ENDING_MS, false, { ref: false })]);
  if (!hasEnded) {
    process.on("exit", leave);
    void ending.then(() => process.off("exit", leave));
  }
}

export function startThread(workerData: WorkerData): Thread {
  const piscina = new Piscina({
    filename: pathToFileURL(packagePath("dist", "src", "platform", "threads", "worker.js")).href,
    workerData,
    minThreads: 1,
    maxThreads: 1,
    concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
    // An idle thread must keep its event loop turning, for its open connections.
    atomics: "disabled",
  });
  // If a thread that dies has no task, this event would end the process.
  piscina.on("error", () => {});
  let closed = false;
  return {
    run: (call) =>
      closed
        ? Promise.reject(new Error("The worker threads have stopped."))
        : piscina.run(call, { transferList: call.relay ? [call.relay] : [] }),
    close(): Promise<void> {
      closed = true;
      return endOrGiveUp(piscina.destroy());
    },
  };
}
