import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { onTestFinished } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";

export const WORKERS = ["worker1", "worker2", "worker3"];
export const MEMBERS = [...WORKERS, "poller", "notifier"];

/** A line of a process's log. One that is not JSON has the level `raw`. */
export interface Line {
  from: string;
  level: string;
  msg: string;
  stage?: string;
  took?: number[];
  left?: number[];
  dropped?: number[];
  doubled?: number;
  kafkajs?: { groupId?: string };
}

interface Life {
  child: ChildProcess;
  /** The stage of each batch that it has taken and not let go of, by the batch's job ids. */
  inHand: Map<string, string>;
  watching: boolean;
  /** The test has signalled it to end. */
  doomed: boolean;
  lastWords: string;
}

function parse(text: string): Omit<Line, "from"> {
  try {
    return JSON.parse(text);
  } catch {
    return { level: "raw", msg: text };
  }
}

/** Runs the roles as real processes, and starts again any that ends, as an orchestrator would. */
export function startFleet(envOf: (name: string) => Record<string, string>) {
  const lives = new Map<string, Life>();
  const listeners = new Set<(line: Line) => void>();
  /** The processes that ended though nobody told them to. */
  const deaths: { name: string; status: number | null; watching: boolean; lastWords: string }[] = [];
  let wanted = true;
  const lifeOf = (name: string) => lives.get(name) as Life;

  function hear(life: Life, line: Line) {
    if (line.took) {
      life.inHand.set(line.took.join(), line.stage as string);
    }
    life.inHand.delete(line.left?.join() ?? "");
    life.watching ||= line.msg?.startsWith("Watching");
    life.lastWords += ["raw", "error"].includes(line.level) ? `${line.msg}\n` : "";
    for (const listener of listeners) {
      listener(line);
    }
  }

  function start(name: string) {
    const preload = ["--import", pathToFileURL(packagePath("test/chaos/twice.js")).href];
    const command = [packagePath("dist/src/cli/main.js"), "run", "--role", name.replace(/\d/, ""), "--port", "0"];
    const env = { PATH: process.env.PATH, LEAFWATCH_LOG: "json", LEAFWATCH_LOG_LEVEL: "debug", ...envOf(name) };
    const child = spawn(process.execPath, [...preload, ...command], { env, stdio: ["ignore", "ignore", "pipe"] });
    const life: Life = { child, inHand: new Map(), watching: false, doomed: false, lastWords: "" };
    lives.set(name, life);
    createInterface(child.stderr).on("line", (text) => hear(life, { ...parse(text), from: name }));
    child.on("close", (status) => {
      if (!life.doomed) {
        deaths.push({ name, status, watching: life.watching, lastWords: life.lastWords });
      }
      if (wanted) {
        start(name);
      }
    });
  }

  async function end(name: string, signal: NodeJS.Signals) {
    const life = lifeOf(name);
    life.doomed = true;
    const running = life.child.kill(signal);
    const [status] = running ? await once(life.child, "close") : [life.child.exitCode];
    return { status, running, stagesInHand: [...new Set(life.inHand.values())] };
  }

  function endAll(signal: NodeJS.Signals) {
    wanted = false;
    return Promise.all(MEMBERS.map((name) => end(name, signal)));
  }

  MEMBERS.forEach(start);
  onTestFinished(async () => void (await endAll("SIGKILL")));
  return {
    deaths,
    end,
    endAll,
    signal: (name: string, signal: NodeJS.Signals) => lifeOf(name).child.kill(signal),
    isWatching: (name: string) => lifeOf(name).watching,
    stagesInHand: (name: string) => [...lifeOf(name).inHand.values()],
    /** Gives the function that stops listening. */
    listen(listener: (line: Line) => void) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    /** The lines that pass the test from now on, as a list that grows. */
    collect(test: (line: Line) => unknown) {
      const lines: Line[] = [];
      listeners.add((line) => test(line) && lines.push(line));
      return lines;
    },
  };
}
