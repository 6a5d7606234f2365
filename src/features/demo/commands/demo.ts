import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { createLog } from "../../../platform/log.ts";
import { readSettings, type Settings } from "../../../platform/settings.ts";
import { openInBrowser } from "../../../platform/terminal/browser.ts";
import { interruption, untilAborted } from "../../../platform/terminal/interrupt.ts";
import { addServerOptions, examples, numberBetween } from "../../../platform/terminal/options.ts";
import { shellWord, showProgress, tell, writeLog } from "../../../platform/terminal/output.ts";
import { catchUp } from "../../../service/catch-up.ts";
import { rolesNamed, type Service, startService } from "../../../service/service.ts";
import { readClock } from "../../ingest/sql/granule-counts.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { followProgress } from "../../status/commands/progress.ts";
import { DEMO_REGION, type Demo, feedDemo, planDemo, setUpDemo } from "../operations/demo.ts";
import { learnSimulatedCover } from "../operations/land-cover.ts";

interface DemoOptions {
  host: string;
  port: number;
  open: boolean;
  interval: number;
}

const { stages } = rolesNamed();

/** Objects follow in the background. */
const awaited = stages.filter((stage) => stage !== "objects");

async function processArchive(service: Service, demo: Demo, signal: AbortSignal): Promise<void> {
  const { database, log } = service.context;
  const total = demo.simulation.days.length;
  await setUpDemo(service.context, demo, (written) => showProgress(`Writing simulated scenes: ${written} of ${total}`));
  const progress = followProgress(database, log, await readClock(database));
  await catchUp(service, awaited, signal).finally(progress.stop);
}

async function learnLandCover(service: Service, demo: Demo, signal: AbortSignal): Promise<void> {
  await catchUp(service, ["objects"], signal);
  if (!signal.aborted) {
    await learnSimulatedCover(
      service.context,
      await regionNamed(service.context.database, DEMO_REGION),
      demo.simulation,
    );
    await catchUp(service, ["objects"], signal);
    tell("A decision tree has learned the land cover from simulated labels, and classified the objects.");
  }
}

async function keepFeeding(service: Service, demo: Demo, seconds: number, signal: AbortSignal): Promise<void> {
  const pause = (): Promise<void> => sleep(seconds * 1000, undefined, { signal }).catch(() => {});
  for (const day of demo.laterDays) {
    // The model comes before the first scene, so that the fresh clearing's alert has its class from the start.
    await Promise.all([pause(), day === demo.laterDays[0] && learnLandCover(service, demo, signal)]);
    if (signal.aborted) {
      return;
    }
    await feedDemo(service.context, demo, day);
    await catchUp(service, awaited, signal);
    tell(`A simulated scene of ${day} has arrived.`);
  }
  tell("The simulation has reached today. The dashboard stays up until Ctrl-C.");
  await untilAborted(signal);
}

async function runDemo(settings: Settings, options: DemoOptions): Promise<void> {
  const signal = interruption(() => tell("Stopping the demo."));
  const server = { host: options.host, port: options.port, env: process.env };
  const service = await startService({
    settings,
    stages,
    scheduled: true,
    server,
    log: createLog(process.env, writeLog),
  });
  try {
    const demo = planDemo(settings.dataFolder);
    tell("Leafwatch demo. The imagery is SIMULATED: four years of Landsat scenes of a valley that does not exist.");
    await processArchive(service, demo, signal);
    if (signal.aborted) {
      return;
    }
    tell(`Ready: ${service.url}`);
    tell(`From another terminal, try: leafwatch --data ${shellWord(settings.dataFolder)} alerts ${DEMO_REGION}`);
    tell(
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

export function define(command: Command): void {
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
        await runDemo(readSettings({ LEAFWATCH_THREADS: process.env.LEAFWATCH_THREADS }, folder), options);
      } finally {
        if (!chosen) {
          await rm(folder, { recursive: true, force: true });
        }
      }
    });
  examples(command, ["demo", "demo --port 9000 --no-open", "demo --data ./demo-data"]);
}
