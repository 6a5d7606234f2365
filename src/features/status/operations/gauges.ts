/** Gauges that are read from Postgres at each scrape, and so are the same from every process that reports them. */
import { Gauge, Registry } from "prom-client";
import { listFailingHosts } from "../../../platform/jobs/failing-hosts.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { countGranules } from "../../ingest/sql/granule-counts.ts";
import { readAlertGauges, readDeliveryGauges, readJobGauges, readSourceGauges } from "../sql/gauges.ts";

type Sample = [labels: Record<string, string | number>, value: number];
type Report = (name: string, help: string, labelNames: string[], samples: Sample[]) => void;

async function reportJobs(sql: Sql, report: Report, stages: string[]): Promise<void> {
  const rows = await readJobGauges(sql);
  const byStage = (field: "jobs" | "stuck" | "age"): Sample[] =>
    stages.map((stage) => [{ stage }, rows.find((row) => row.stage === stage)?.[field] ?? 0]);
  report("backlog_jobs", "Unfinished jobs.", ["stage"], byStage("jobs"));
  report("backlog_stuck_jobs", "Unfinished jobs that have failed four times in a row.", ["stage"], byStage("stuck"));
  report("backlog_age_seconds", "Since the oldest unfinished work was found.", ["stage"], byStage("age"));
}

async function reportSources(sql: Sql, report: Report): Promise<void> {
  const rows = await readSourceGauges(sql);
  const of = (name: string, help: string, field: "polledAt" | "newestGranuleAt" | "failing"): void =>
    report(
      name,
      help,
      ["region", "source"],
      rows.map((row) => [{ region: row.region, source: row.source }, row[field]]),
    );
  of("source_last_poll_timestamp_seconds", "When a poll last ran to its end, or 0.", "polledAt");
  of("source_newest_granule_timestamp_seconds", "The date of the newest stored granule, or 0.", "newestGranuleAt");
  of("source_failing", "1 if the last poll failed.", "failing");
}

async function reportHosts(sql: Sql, report: Report): Promise<void> {
  const samples = (await listFailingHosts(sql)).map(({ host, since }): Sample => [{ host }, since.getTime() / 1000]);
  const help = "When a host that work is waiting for was first rested. A sound host has no series.";
  report("host_failing_since_timestamp_seconds", help, ["host"], samples);
}

async function reportResults(sql: Sql, report: Report): Promise<void> {
  const granules = Object.entries(await countGranules(sql, {})).map(([state, count]): Sample => [{ state }, count]);
  const alerts = (await readAlertGauges(sql)).map(({ status, count }): Sample => [{ status }, count]);
  report("granules", "Granules on record.", ["state"], granules);
  report("alerts", "Alerts on record.", ["status"], alerts);
}

async function reportDeliveries(sql: Sql, report: Report): Promise<void> {
  const rows = await readDeliveryGauges(sql);
  const counts = rows.map(({ channel, state, count }): Sample => [{ channel, state }, count]);
  const age = Math.max(0, ...rows.filter((row) => row.state === "pending").map((row) => row.age));
  report("deliveries", "Messages in the outbox and the delivery log.", ["channel", "state"], counts);
  report("delivery_wait_seconds", "How long the oldest undelivered message has waited.", [], [[{}, age]]);
}

/** A new registry each time, so that a removed source leaves no series behind. */
export async function readDeployment(sql: Sql, stages: string[]): Promise<string> {
  const registry = new Registry();
  const report: Report = (name, help, labelNames, samples) => {
    const gauge = new Gauge({ name: `leafwatch_${name}`, help, labelNames, registers: [registry] });
    for (const [labels, value] of samples) {
      gauge.set(labels, value);
    }
  };
  await reportJobs(sql, report, stages);
  await reportSources(sql, report);
  await reportHosts(sql, report);
  await reportResults(sql, report);
  await reportDeliveries(sql, report);
  return registry.metrics();
}
