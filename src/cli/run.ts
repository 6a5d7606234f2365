import type { Command } from "commander";
import { UsageError } from "../core/errors.ts";
import type { StageName } from "../core/stages.ts";
import { countGranules } from "../features/ingest/sql/granule-counts.ts";
import { listSources } from "../features/ingest/sql/sources.ts";
import { describeCounts, followProgress } from "../features/status/commands/progress.ts";
import { kafkaSettings } from "../platform/bus/kafka-settings.ts";
import { listFailingHosts } from "../platform/jobs/failing-hosts.ts";
import { readBacklog } from "../platform/jobs/queue.ts";
import { createLog } from "../platform/log.ts";
import { readClock } from "../platform/postgres/clock.ts";
import { interruption, untilAborted } from "../platform/terminal/interrupt.ts";
import { addServerOptions, commaList, examples, wholeNumberBetween } from "../platform/terminal/options.ts";
import { writeLog } from "../platform/terminal/output.ts";
import { settingsOf } from "../platform/terminal/session.ts";
import { optimizeOnlyHotCode } from "../platform/threads/optimizer.ts";
import { startWatchdog } from "../platform/threads/watchdog.ts";
import { catchUp } from "../service/catch-up.ts";
import { startWhenReachable } from "../service/outage.ts";
import { rolesNamed } from "../service/roles.ts";
import type { Service, ServicePlan } from "../service/service.ts";

interface RunOptions {
  once?: boolean;
  role?: string[];
  threads?: number;
  host: string;
  port: number;
  metricsPort?: number;
}

const NO_REGIONS = "There is no region yet: add one with `leafwatch add`.";

/** Time for the last lines to reach a pipe before the process is ended. */
const LAST_WRITES_MS = 500;

/** An error as the log would have it, but for its time. */
function logLine(text: string): string {
  return process.env.LEAFWATCH_LOG === "json"
    ? `${JSON.stringify({ level: "error", msg: text })}\n`
    : `error: ${text}\n`;
}

/** True if all went well. */
async function runOnce(service: Service, stages: StageName[], signal: AbortSignal): Promise<boolean> {
  const { database, log } = service.context;
  const since = await readClock(database);
  const progress = followProgress(database, log, since);
  await catchUp(service, stages, signal).finally(progress.stop);
  if (signal.aborted) {
    log.info("Stopped early. Nothing is lost: the next run carries on from here.");
    return false;
  }
  const sources = await listSources(database);
  const counts = await countGranules(database, { since });
  const stuck = (await readBacklog(database)).filter((backlog) => backlog.stuck > 0 && backlog.stage !== "poll");
  // Not loaded at the start, where it would hold up the database.
  const { deliveryFaults } = await import("../features/notify/operations/subscriptions.ts");
  const faults = [
    ...sources.flatMap((source) => (stages.includes("poll") && source.pollError) || []),
    ...(await listFailingHosts(database)).map(({ host, error }) => `${host} has work left for the next run: ${error}`),
    ...stuck.map(({ stage, error }) => `The ${stage} stage has work left for the next run: ${error}`),
    ...(service.notifier ? await deliveryFaults(database) : []),
  ];
  for (const fault of faults) {
    log.error(fault);
  }
  const failed = (await countGranules(database, {})).failed;
  const advice = failed > 0 ? ` \`leafwatch status\` gives the causes of failures (${failed} in all).` : "";
  log.info(counts, sources.length === 0 ? NO_REGIONS : describeCounts(counts) + advice);
  return faults.length === 0 && counts.failed === 0;
}

async function runUntilStopped(service: Service, signal: AbortSignal): Promise<void> {
  const { database, log } = service.context;
  // Nothing that befalls the database may end a process that has started.
  const known = await startWhenReachable(() => Promise.all([listSources(database), readClock(database)]), log, signal);
  if (!known) {
    return;
  }
  const [sources, since] = known;
  if (service.metricsUrl) {
    log.info({ metricsUrl: service.metricsUrl }, `Health and metrics are at ${service.metricsUrl}`);
  }
  log.info({ url: service.url }, service.url ? `Watching. The dashboard is at ${service.url}` : "Watching.");
  if (sources.length === 0) {
    log.info(NO_REGIONS);
  }
  const progress = followProgress(database, log, since, (counts) => log.info(counts, describeCounts(counts)));
  await untilAborted(signal);
  await progress.stop();
}

export function define(command: Command): void {
  command
    .summary("poll the sources, process their granules and serve the dashboard")
    .description(
      "Runs the poller, the consumers and the server until it is stopped. With KAFKA_BROKERS, work goes through Kafka.",
    )
    .option("--once", "poll now, finish all work, serve nothing and exit")
    .option(
      "--role <roles>",
      "run only some of poller, worker, notifier and server, or single stages by name",
      commaList,
    )
    .option(
      "--threads <count>",
      "threads for pixel work (default: one for each core, up to 8)",
      wholeNumberBetween(1, 999),
    )
    .option(
      "--metrics-port <number>",
      "serve /healthz and /metrics on this port of --host, for roles without the server",
      wholeNumberBetween(0, 65_535),
    );
  addServerOptions(command).action(async (options: RunOptions) => {
    const { stages, server, notifier } = rolesNamed(options.role);
    if (options.once && stages.length === 0) {
      throw new UsageError("--once serves nothing, so the role server has nothing to do: leave out one of them.");
    }
    optimizeOnlyHotCode();
    const settings = settingsOf(command);
    const log = createLog(process.env, writeLog);
    const signal = interruption(() => log.info("Finishing the work in hand. Interrupt again to stop at once."));
    const { startService } = await import("../service/service.ts");
    const plan: ServicePlan = {
      settings: { ...settings, threads: options.threads ?? settings.threads },
      kafka: kafkaSettings(process.env),
      stages,
      notifier,
      upkeep: stages.length > 0 ? signal : undefined,
      once: options.once,
      scheduled: !options.once && stages.includes("poll"),
      server: server && !options.once ? { host: options.host, port: options.port, env: process.env } : undefined,
      metrics:
        options.metricsPort === undefined
          ? undefined
          : { host: options.host, port: options.metricsPort, env: process.env },
      log,
    };
    startWatchdog(
      settings.jobTimeoutMs,
      logLine(`The process has hung for ${settings.jobTimeoutMs / 1000} s, and ends.`),
    );
    const start = (): Promise<Service> => startService(plan);
    const service = await (options.once ? start() : startWhenReachable(start, log, signal));
    if (!service) {
      return;
    }
    try {
      if (options.once) {
        process.exitCode = (await runOnce(service, stages, signal)) ? 0 : 1;
      } else {
        await runUntilStopped(service, signal);
      }
    } finally {
      await service.stop();
      // An abandoned poll may still be waiting for its catalog.
      setTimeout(() => process.exit(), LAST_WRITES_MS).unref();
    }
  });
  examples(command, ["run", "run --once", "run --port 9000", "run --role worker --threads 4"]);
}
