/** Ends a process whose main thread has hung, where no timer of its own can. Whatever supervises it starts it again. */
import { writeSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";

interface Watch {
  /** The main thread counts up its one number. */
  beats: Int32Array;
  limitMs: number;
  lastWords: string;
}

/** The time is counted in ticks, of which a computer that sleeps makes just one. */
const TICKS = 10;

/** `lastWords` are written to standard error. */
export function startWatchdog(limitMs: number, lastWords: string): void {
  const watch: Watch = { beats: new Int32Array(new SharedArrayBuffer(4)), limitMs, lastWords };
  setInterval(() => Atomics.add(watch.beats, 0, 1), limitMs / TICKS).unref();
  new Worker(new URL(import.meta.url), { workerData: { watch }, execArgv: [] }).unref();
}

function keepWatch({ beats, limitMs, lastWords }: Watch): void {
  let [lastBeat, silentTicks] = [0, 0];
  setInterval(() => {
    const beat = Atomics.load(beats, 0);
    silentTicks = beat === lastBeat ? silentTicks + 1 : 0;
    lastBeat = beat;
    if (silentTicks > TICKS) {
      writeSync(2, lastWords);
      process.kill(process.pid, "SIGKILL");
    }
  }, limitMs / TICKS);
}

if (!isMainThread && workerData?.watch) {
  keepWatch(workerData.watch);
}
