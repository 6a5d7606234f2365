import { MessageChannel } from "node:worker_threads";
import { FairQueue, type Turn } from "../../core/fair-queue.ts";
import { serveRelay } from "../../io/imagery/remote-relay.ts";
import type { Sql } from "../postgres/sql.ts";
import type { Settings } from "../settings.ts";
import { addressOf, type Task, type TaskFunction } from "./task.ts";
import { startThread, type Thread } from "./thread.ts";

/** How a task is scheduled. */
export interface TaskOptions {
  turn: Turn;
  /**
   * For a task that reads remote files. It mostly waits, and so takes none of a thread's slots: whoever runs it limits
   * how many there are. Files that were opened after `cachedSince` come from the cache.
   */
  remote?: { cachedSince: number };
  /** Called when it gets a thread. */
  onStart?(): void;
  /** Nothing less can stop a task, so on this signal its thread is replaced, and the others on that thread fail too. */
  signal?: AbortSignal;
}

/** Runs pixel work away from the thread that serves HTTP and sends heartbeats. */
export interface WorkerPool {
  run<Run extends TaskFunction>(
    task: Task<Run>,
    input: Parameters<Run>[0],
    options?: Partial<TaskOptions>,
  ): Promise<Awaited<ReturnType<Run>>>;
  /** How many tasks run at once, besides those that read remote files. */
  capacity: number;
  close(): Promise<void>;
}

export interface PoolPlan {
  /** The threads load the code of these tasks at once, and any other when it is first needed. */
  expected?: Task[];
  /** The threads give way to all else on the machine, such as the server and Postgres. */
  background?: boolean;
  /** The spare thread is started soon after a backfill, so that the first urgent task need not wait for that. */
  warmSpare?: boolean;
}

/** A thread, and what is running on it. */
interface Loaded {
  thread: Thread;
  nice: boolean;
  slots: number;
  tasks: number;
  notUrgent: number;
}

interface Waiting {
  options: TaskOptions;
  start(on: Loaded): void;
}

/** While one task waits for the disk, another has the core. */
const TASKS_PER_THREAD = 2;

/** By then a backfill has shown its first weeks, which starting a thread would have delayed. */
const WARM_SPARE_AFTER_MS = 3000;

const USUAL: TaskOptions = { turn: { party: "", urgent: true } };

function leastLoaded(threads: Loaded[], { remote }: TaskOptions): Loaded | undefined {
  const free = threads.filter(({ slots }) => remote || slots < TASKS_PER_THREAD);
  return free.sort((one, other) => one.slots - other.slots || one.tasks - other.tasks)[0];
}

function count(on: Loaded, { turn, remote }: TaskOptions, step: number): void {
  on.tasks += step;
  on.slots += remote ? 0 : step;
  on.notUrgent += turn.urgent ? 0 : step;
}

export function startPool(settings: Settings, plan: PoolPlan = {}): WorkerPool {
  const { expected = [], background = false } = plan;
  const newThread = (nice: boolean): Thread => startThread({ settings, expected: expected.map(addressOf), nice });
  const start = (nice: boolean): Loaded => ({ thread: newThread(nice), nice, slots: 0, tasks: 0, notUrgent: 0 });
  const threads = Array.from({ length: settings.threads }, () => start(background));
  const waiting = new FairQueue<Waiting>();
  const closing = new AbortController();
  let spare: Loaded | undefined;
  let warming: NodeJS.Timeout | undefined;

  function spareThread(): Loaded {
    spare ??= start(false);
    return spare;
  }

  /** A task cannot be interrupted, and may compute for seconds. So urgent ones get a spare thread beside a backfill. */
  function threadFor(options: TaskOptions): Loaded | undefined {
    const unshared = threads.filter(({ notUrgent }) => notUrgent === 0);
    if (!options.turn.urgent || unshared.length === threads.length || closing.signal.aborted) {
      return leastLoaded(threads, options);
    }
    const own = leastLoaded(unshared, options);
    if (own) {
      return own;
    }
    return leastLoaded([spareThread()], options) ?? leastLoaded(threads, options);
  }

  function startWaiting(): void {
    for (let next = waiting.peek(); next; next = waiting.peek()) {
      const on = threadFor(next.options);
      if (!on) {
        return;
      }
      count(on, next.options, 1);
      waiting.shift()?.start(on);
    }
  }

  function waitForThread(options: TaskOptions): Loaded | Promise<Loaded> {
    if (options.remote) {
      const on = threadFor(options) as Loaded;
      count(on, options, 1);
      return on;
    }
    return new Promise((start) => {
      waiting.push(options.turn, { options, start });
      startWaiting();
    });
  }

  function replace(on: Loaded, thread: Thread): void {
    if (on.thread === thread && !closing.signal.aborted) {
      on.thread = newThread(on.nice);
      void thread.close();
    }
  }

  async function run(task: Task, input: unknown, given?: Partial<TaskOptions>): Promise<never> {
    const options = { ...USUAL, ...given };
    if (plan.warmSpare && !options.turn.urgent && !closing.signal.aborted) {
      warming ??= setTimeout(spareThread, WARM_SPARE_AFTER_MS);
    }
    const on = await waitForThread(options);
    const relay = options.remote && new MessageChannel();
    const { thread } = on;
    const stop = (): void => replace(on, thread);
    try {
      options.signal?.throwIfAborted();
      options.signal?.addEventListener("abort", stop);
      options.onStart?.();
      if (relay) {
        serveRelay(relay.port1, { turn: options.turn, ...options.remote, signal: closing.signal });
      }
      return (await thread.run({ task: addressOf(task), input, relay: relay?.port2 })) as never;
    } finally {
      options.signal?.removeEventListener("abort", stop);
      relay?.port1.close();
      count(on, options, -1);
      startWaiting();
    }
  }

  return {
    run,
    capacity: settings.threads * TASKS_PER_THREAD,
    async close(): Promise<void> {
      closing.abort();
      clearTimeout(warming);
      await Promise.all([...threads, spare].map((loaded) => loaded?.thread.close()));
    },
  };
}

/** What a query needs that reads rows, and has a worker thread do the pixel work. */
export interface QueryContext {
  sql: Sql;
  run: WorkerPool["run"];
}
