/** Puts the parts of a running Leafwatch together, and takes them apart in the opposite order. */
import type { Logger } from "pino";
import { STAGE_NAMES, type StageName } from "../core/stages.ts";
import { TASKS as CHANGE_TASKS } from "../features/change/tasks/index.ts";
import { TASKS as INGEST_TASKS } from "../features/ingest/tasks/index.ts";
import { type DeliverySettings, readDeliverySettings } from "../features/notify/channels/settings.ts";
import { packagePath } from "../io/package-root.ts";
import type { Bus } from "../platform/bus/bus.ts";
import type { KafkaSettings } from "../platform/bus/kafka-settings.ts";
import { openBus } from "../platform/bus/open.ts";
import type { ServerSettings } from "../platform/http/server.ts";
import { startPipeline } from "../platform/jobs/pipeline.ts";
import type { Context } from "../platform/jobs/stage.ts";
import { openDatabase } from "../platform/postgres/database.ts";
import type { Settings } from "../platform/settings.ts";
import { openStore } from "../platform/store/open.ts";
import { startPool } from "../platform/threads/pool.ts";

export interface ServicePlan {
  settings: Settings;
  kafka?: KafkaSettings;
  /** The stages to consume. */
  stages: StageName[];
  /** Whether to poll the sources on their schedules. */
  scheduled: boolean;
  /** It ends when its work is done, so no fresh imagery will arrive beside a backfill. */
  once?: boolean;
  server?: ServerSettings;
  /** A port for /healthz and /metrics alone. */
  metrics?: ServerSettings;
  /** Whether to send what is in the outbox. By default it is sent wherever the notify stage runs. */
  notifier?: boolean;
  /** By default, what the environment says. */
  delivery?: DeliverySettings;
  /** Turns on the daily collection of unused files, which this signal cuts short. */
  upkeep?: AbortSignal;
  log: Logger;
}

export interface Service {
  context: Context;
  /** Where the server listens, if there is one. */
  url?: string;
  metricsUrl?: string;
  /** Whether it sends what is in the outbox. */
  notifier: boolean;
  /** Publishes newly queued jobs at once. */
  dispatchNow(): void;
  /** Whether this process has jobs in hand. */
  isWorking(): boolean;
  /** Finishes the work in progress, and lets go of everything. */
  stop(): Promise<void>;
}

type Closer = () => Promise<void>;

async function startServers(
  plan: ServicePlan,
  context: Context,
  bus: Bus,
  closers: Closer[],
): Promise<Pick<Service, "url" | "metricsUrl">> {
  if (!plan.server && !plan.metrics) {
    return {};
  }
  const [{ createMonitor }, { readDeployment }] = await Promise.all([
    import("../platform/metrics/monitor.ts"),
    import("../features/status/operations/gauges.ts"),
  ]);
  const reportsDeployment = plan.server || plan.stages.includes("poll");
  const monitor = createMonitor(context.database, bus, {
    consumed: plan.stages,
    readDeployment: reportsDeployment ? () => readDeployment(context.database, STAGE_NAMES) : undefined,
  });
  context.monitor = monitor;
  const server =
    plan.server && (await (await import("../api/server.ts")).startServer(context, monitor, plan.server, plan.settings));
  closers.push(async () => server?.close());
  const port =
    plan.metrics && (await (await import("../api/metrics-port.ts")).openMetricsPort(monitor, plan.log, plan.metrics));
  closers.push(async () => port?.close());
  return { url: server?.url, metricsUrl: port?.url };
}

async function startParts(plan: ServicePlan, closers: Closer[]): Promise<Omit<Service, "stop">> {
  const { settings, log } = plan;
  const expected = plan.stages.includes("ndvi") ? [INGEST_TASKS.locate, INGEST_TASKS.observe, CHANGE_TASKS.replay] : [];
  const pool = startPool(settings, { expected, background: true, warmSpare: !plan.once });
  closers.push(pool.close);
  // The stages, and the threads, load their code while the database starts.
  const opening = openDatabase(settings);
  closers.push(() =>
    opening.then(
      ({ close }) => close(),
      () => {},
    ),
  );
  const [database, { STAGES }, { startSender }, { backupSafeStore }, { startUpkeep }, { upgradeLayers }] =
    await Promise.all([
      opening,
      import("../../consumers/stages.ts"),
      import("../features/notify/operations/sender.ts"),
      import("../features/upkeep/operations/collect.ts"),
      import("../features/upkeep/operations/daily.ts"),
      import("../features/change/operations/upgrade.ts"),
    ]);
  const store = backupSafeStore(await openStore(settings.store), database);
  const context: Context = { database, pool, log, store };
  const bus = await openBus(plan.stages.length > 0 ? plan.kafka : undefined, log);
  closers.push(() => bus.close());

  // Before any work begins, so that a port in use stops the command at once.
  const urls = await startServers(plan, context, bus, closers);

  if (plan.upkeep) {
    closers.push(startUpkeep(context, plan.upkeep).stop);
  }
  if (plan.stages.length > 0) {
    await upgradeLayers(context);
  }
  const consumed = STAGES.filter((stage) => plan.stages.includes(stage.name));
  // The in-process bus reaches no other process, so it is given only what this one consumes.
  const published = plan.kafka && consumed.length > 0 ? STAGES : consumed;
  const quarantineEntry = packagePath("dist", "src", "service", "quarantined.js");
  const pipeline = await startPipeline(context, bus, { consumed, published, settings, quarantineEntry });
  closers.push(pipeline.stop);
  const notifier = plan.notifier ?? plan.stages.includes("notify");
  if (notifier) {
    const delivery = plan.delivery ?? readDeliverySettings(process.env);
    closers.push(startSender(context, { ...delivery, kafka: plan.kafka && bus }).stop);
  }
  if (notifier && !plan.once) {
    const { startCheckingWatchStatus } = await import("../features/notify/operations/watch-status.ts");
    closers.push(startCheckingWatchStatus(context).stop);
  }
  if (plan.scheduled) {
    const { startScheduler } = await import("../features/ingest/operations/scheduler.ts");
    const { startRetryingDenied } = await import("../features/upkeep/operations/denials.ts");
    closers.push(startScheduler(context, pipeline.dispatchNow).stop, startRetryingDenied(context).stop);
  }
  return { context, ...urls, notifier, dispatchNow: pipeline.dispatchNow, isWorking: pipeline.isWorking };
}

export async function startService(plan: ServicePlan): Promise<Service> {
  const closers: Closer[] = [];
  async function stop(): Promise<void> {
    const close = closers.pop();
    await close?.().finally(stop);
  }
  try {
    return { ...(await startParts(plan, closers)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
