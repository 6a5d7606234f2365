import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { STAGE_NAMES, type StageName } from "../../../core/stages.ts";
import type { ServerSettings } from "../../../platform/http/server.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { readClock } from "../../../platform/postgres/clock.ts";
import { readSettings, type Settings } from "../../../platform/settings.ts";
import { openInBrowser } from "../../../platform/terminal/browser.ts";
import { interruption, untilAborted } from "../../../platform/terminal/interrupt.ts";
import { addServerOptions, examples, numberBetween } from "../../../platform/terminal/options.ts";
import { printNote, shellWord, showProgress } from "../../../platform/terminal/output.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { followProgress } from "../../status/commands/progress.ts";
import { DEMO_REGION, type Demo, feedDemo, planDemo, setUpDemo } from "../operations/demo.ts";
import { learnSimulatedCover } from "../operations/land-cover.ts";
import { guideTo } from "./guide.ts";

interface DemoOptions {
  host: string;
  port: number;
  open: boolean;
  interval: number;
}

/** A running Leafwatch, with every stage and the server. */
export interface DemoService {
  context: Context;
  url?: string;
  /** Polls now, if `poll` is among the stages, and waits for their work. */
  catchUp(stages: StageName[], signal: AbortSignal): Promise<void>;
  stop(): Promise<void>;
}

export type StartDemoService = (settings: Settings, server: ServerSettings) => Promise<DemoService>;

/** Objects follow in the background. */
const awaited = STAGE_NAMES.filter((stage) => stage !== "objects");

async function processArchive(service: DemoService, demo: Demo, signal: AbortSignal): Promise<void> {
  const { database, log } = service.context;
  const total = demo.simulation.days.length;
  await setUpDemo(service.context, demo, (written) => showProgress(`Writing simulated scenes: ${written} of ${total}`));
  const progress = followProgress(database, log, await readClock(database));
  await service.catchUp(awaited, signal).finally(progress.stop);
}

async function learnLandCover(service: DemoService, demo: Demo, signal: AbortSignal): Promise<void> {
  await service.catchUp(["objects"], signal);
  if (!signal.aborted) {
    await learnSimulatedCover(
      service.context,
      await regionNamed(service.context.database, DEMO_REGION),
      demo.simulation,
    );
    await service.catchUp(["objects"], signal);
    printNote("A decision tree has learned the land cover from simulated labels, and classified the objects.");
  }
}

async function keepFeeding(service: DemoService, demo: Demo, seconds: number, signal: AbortSignal): Promise<void> {
  const pause = (): Promise<void> => sleep(seconds * 1000, undefined, { signal }).catch(() => {});
  for (const day of demo.laterDays) {
    // The model comes before the first scene, so that the fresh clearing's alert has its class from the start.
    await Promise.all([pause(), day === demo.laterDays[0] && learnLandCover(service, demo, signal)]);
    if (signal.aborted) {
      return;
    }
    await feedDemo(service.context, demo, day);
    await service.catchUp(awaited, signal);
    printNote(`A simulated scene of ${day} has arrived.`);
  }
  printNote("The simulation has reached today. The dashboard stays up until Ctrl-C.");
  await untilAborted(signal);
}

async function runDemo(start: StartDemoService, settings: Settings, options: DemoOptions): Promise<void> {
  const signal = interruption(() => printNote("Stopping the demo."));
  const server = { host: options.host, port: options.port, env: process.env };
  const service = await start(settings, server);
  try {
    const demo = planDemo(settings.dataFolder);
    printNote(
      "Leafwatch demo. The imagery is SIMULATED: four years of Landsat scenes of a valley that does not exist.",
    );
    await processArchive(service, demo, signal);
    if (signal.aborted) {
      return;
    }
    for (const line of guideTo(demo.simulation)) {
      printNote(line);
    }
    printNote(`Ready: ${service.url}`);
    printNote(
      `From another terminal, try: leafwatch --data ${shellWord(settings.dataFolder)} alerts ${DEMO_REGION} --notable`,
    );
    printNote(
      `A new scene arrives every ${options.interval} s. Watch a new clearing appear among the alerts, and be confirmed.`,
    );
    if (options.open && process.stderr.isTTY && service.url) {
      openInBrowser(service.url);
    }
    await keepFeeding(service, demo, options.interval, signal);
  } finally {
    await service.stop();
  }
}

export function defineDemo(command: Command, start: StartDemoService): void {
  command
    .summary("see it all work, on simulated imagery")
    .description(
      "Writes a simulated Landsat archive, processes it, serves the dashboard and keeps feeding it. It needs no network, " +
        "and works in a temporary folder unless --data or LEAFWATCH_DATA names one.",
    );
  addServerOptions(command)
    .option("--no-open", "do not open a browser")
    .option("--interval <seconds>", "the pause before each new scene", numberBetween(0, 86_400), 12)
    .action(async (options: DemoOptions) => {
      const chosen = command.optsWithGlobals<{ data?: string }>().data || process.env.LEAFWATCH_DATA;
      const folder = chosen || (await mkdtemp(join(tmpdir(), "leafwatch-demo-")));
      try {
        // Simulated data stays out of any real database, store or broker that the environment names.
        await runDemo(start, readSettings({ LEAFWATCH_THREADS: process.env.LEAFWATCH_THREADS }, folder), options);
      } finally {
        if (!chosen) {
          await rm(folder, { recursive: true, force: true });
        }
      }
    });
  examples(command, ["demo", "demo --port 9000 --no-open", "demo --data ./demo-data"]);
}
