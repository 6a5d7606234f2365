/** What one process tells of itself, at /healthz and /metrics. */
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { LAST_ALERT_STAGE, type StageName } from "../../core/stages.ts";
import type { Bus } from "../bus/bus.ts";
import type { Job } from "../jobs/queue.ts";
import type { Sql } from "../postgres/sql.ts";
import { healthCheck, sharedWithTimeout } from "./health.ts";

export interface Monitor {
  /** After the commit. */
  finished(jobs: Job[]): void;
  failed(jobs: Job[]): void;
  worked(stage: StageName, seconds: number): void;
  setAside(stage: StageName): void;
  /** Empty when the process is healthy. It answers promptly, whatever Postgres does. */
  faults(): Promise<string[]>;
  /** In Prometheus's text format. While Postgres is away, what is read from it is left out. */
  scrape(): Promise<string>;
}

export interface MonitorPlan {
  consumed: StageName[];
  /** Reads the gauges of the whole deployment, in Prometheus's text format. Absent for a plain worker. */
  readDeployment?: () => Promise<string>;
}

const BATCH_SECONDS = [0.05, 0.25, 1, 5, 15, 60, 300];

/** From one small granule to a backfill of a day. */
const DELAY_SECONDS = [1, 2, 5, 10, 30, 60, 120, 300, 900, 3600, 14_400, 86_400];

/** Gauges of prom-client's that are named like counters, which `promtool check metrics` refuses. */
const MISNAMED = ["handles", "requests", "resources"].map((kind) => `nodejs_active_${kind}_total`);

function countWork(registry: Registry, consumed: StageName[]): Omit<Monitor, "faults" | "scrape"> {
  const byStage = { labelNames: ["stage"], registers: [registry] };
  const counter = (name: string, help: string): Counter => {
    const made = new Counter({ name, help, ...byStage });
    // A series that began at 1 would hide its first event from `rate`.
    for (const stage of consumed) {
      made.inc({ stage }, 0);
    }
    return made;
  };
  const finished = counter("leafwatch_jobs_finished_total", "Jobs that this process has committed.");
  const failed = counter("leafwatch_job_failures_total", "Tries of a job that failed, and will be repeated.");
  const setAside = counter("leafwatch_messages_set_aside_total", "Messages on the bus that named no job.");
  const batches = new Histogram({
    name: "leafwatch_batch_duration_seconds",
    help: "The time that a batch of jobs took.",
    buckets: BATCH_SECONDS,
    ...byStage,
  });
  const delay = new Histogram({
    name: "leafwatch_discovery_to_alert_seconds",
    help: "From finding a granule until its layer's alerts are up to date and their messages are in the outbox.",
    buckets: DELAY_SECONDS,
    registers: [registry],
  });
  return {
    finished(jobs): void {
      for (const { stage, foundAt } of jobs) {
        finished.inc({ stage });
        if (stage === LAST_ALERT_STAGE) {
          delay.observe(Math.max(0, Date.now() - foundAt.getTime()) / 1000);
        }
      }
    },
    failed: (jobs) => failed.inc({ stage: jobs[0].stage }, jobs.length),
    worked: (stage, seconds) => batches.observe({ stage }, seconds),
    setAside: (stage) => setAside.inc({ stage }),
  };
}

export function createMonitor(database: Sql, bus: Bus, { consumed, readDeployment }: MonitorPlan): Monitor {
  const registry = new Registry();
  const faults = healthCheck(database, bus);
  const healthy = new Gauge({ name: "leafwatch_healthy", help: "1 if /healthz passes.", registers: [registry] });
  const readShared = sharedWithTimeout(async () => readDeployment?.() ?? "");
  collectDefaultMetrics({ register: registry });
  for (const name of MISNAMED) {
    registry.removeSingleMetric(name);
  }
  return {
    ...countWork(registry, consumed),
    faults,
    async scrape(): Promise<string> {
      const [found, shared] = await Promise.all([faults(), readShared().catch(() => "")]);
      healthy.set(found.length === 0 ? 1 : 0);
      return `${await registry.metrics()}\n${shared}`;
    },
  };
}
