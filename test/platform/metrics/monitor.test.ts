import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../../src/io/package-root.ts";
import { healthCheck } from "../../../src/platform/metrics/health.ts";
import { emptyPlace } from "../../features/upkeep/contents.ts";
import { commandWith } from "../../support/command.ts";
import { scratchLeafwatch } from "../../support/leafwatch.ts";
import { samplesAt } from "../../support/metrics.ts";
import { FLAT_BOX, writeFlatScene } from "../../support/scenes.ts";

const TOKEN = "a-token-that-only-reads";

/** A relay on loopback to the test's Postgres, which can hang or go away. */
async function relayTo(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const path = `${url.searchParams.get("host")}/.s.PGSQL.${url.searchParams.get("port")}`;
  const sockets = new Set();
  let state = "open";
  const server = createServer((near) => {
    if (state === "gone") {
      near.destroy();
      return;
    }
    const far = connect(path);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on("data", (bytes) => state === "open" && to.write(bytes));
      from.on("error", () => {}).on("close", () => to.destroy());
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const become = (next: string) => {
    state = next;
    for (const socket of next === "gone" ? sockets : []) {
      socket.destroy();
    }
  };
  onTestFinished(() => {
    become("gone");
    server.close();
  });
  url.searchParams.set("host", "127.0.0.1");
  url.searchParams.set("port", `${server.address().port}`);
  return { url: url.href, become };
}

test("a scrape tells what the pipeline did, and holds every metric and label that the Grafana dashboard asks for", async () => {
  const server = { host: "127.0.0.1", port: 0, env: { LEAFWATCH_READ_TOKEN: TOKEN } };
  const leafwatch = await scratchLeafwatch({ server, notifier: false });
  const { database, url } = leafwatch;
  for (const day of ["20200601", "20200617"]) {
    await writeFlatScene(leafwatch.scenes, { name: `LC08_L2SP_199027_${day}_20200708_02_T1`, red: 9091, nir: 21818 });
  }
  await leafwatch.command.run("add", 'the "farm"', "--bbox", FLAT_BOX.join(), "--source", leafwatch.scenes);
  await leafwatch.catchUp();
  const queue = (values: string) =>
    database.rows(
      `insert into jobs (stage, key, rank, holds, region_id, layer_id, from_week, payload, weight, found_at, attempts, not_before)
       values (${values})`,
    );
  await queue("'weekly', '1', 3, true, 1, 1, 0, '{}', 1, now() - interval '2 hours', 0, now()");
  await leafwatch.catchUp();
  await queue("'change', 'later', 2, true, 1, 1, 0, '{}', 1, now(), 4, now() + interval '1 hour'");
  await database.rows(
    "insert into subscriptions (channel, target, public_only, filter) values ('email', '', true, '{}')",
  );
  await database.rows(
    "insert into deliveries (subscription_id, alert_ids, summary, content) values (1, '{}', '', '{}')",
  );

  expect((await fetch(`${url}/metrics`)).status).toBe(401);
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  const samples = await samplesAt(url, TOKEN);
  expect(samples).toMatchObject({
    leafwatch_healthy: 1,
    'leafwatch_jobs_finished_total{stage="plan"}': 2,
    'leafwatch_granules{state="done"}': 2,
    'leafwatch_backlog_jobs{stage="ndvi"}': 0,
    'leafwatch_backlog_stuck_jobs{stage="change"}': 1,
    'leafwatch_deliveries{channel="email",state="pending"}': 1,
    'leafwatch_source_newest_granule_timestamp_seconds{region="the \\"farm\\"",source="1"}':
      Date.UTC(2020, 5, 17) / 1000,
  });
  const within = (seconds: number) => samples[`leafwatch_discovery_to_alert_seconds_bucket{le="${seconds}"}`];
  expect(within(3600)).toBeGreaterThan(0);
  expect(within(14_400) - within(3600)).toBe(1);

  const { panels } = JSON.parse(readFileSync(packagePath("dashboards/grafana.json"), "utf8"));
  const queries = panels.flatMap((panel) => panel.targets.map((target) => target.expr));
  expect(queries.length).toBeGreaterThan(10);
  for (const query of queries) {
    const names = query.match(/\b(leafwatch|process|nodejs)_\w+/g);
    const labels = query.match(/(?<=by \()[^)]+/)?.[0].split(", ") ?? [];
    for (const name of names) {
      const series = Object.keys(samples).find((key) => key.split("{")[0] === name);
      expect(series, query).toBeDefined();
      expect(labels.filter((label) => !series.includes(`${label}="`))).toEqual([]);
    }
  }
});

test("a worker's /healthz fails while Postgres hangs or is gone, and its log is all JSON", async () => {
  const { env } = await emptyPlace();
  const relay = await relayTo(env.DATABASE_URL);
  const settings = { ...env, DATABASE_URL: relay.url, LEAFWATCH_LOG: "json" };
  const worker = commandWith(settings).start("run", "--role", "worker", "--metrics-port", "0");
  const [, url] = await worker.says(/"metricsUrl":"([^"]+)"/);
  const health = async () => {
    const reply = await fetch(`${url}/healthz`);
    return [reply.status, ...(await reply.json()).faults];
  };
  await expect.poll(health, { timeout: 60_000 }).toEqual([200]);
  expect((await fetch(`${url}/api/v1/regions`)).status).toBe(404);

  relay.become("hung");
  const [hung, samples] = await Promise.all([health(), samplesAt(url)]);
  expect(hung).toEqual([503, "Postgres does not answer: no reply in 3000 ms"]);
  expect(samples.leafwatch_healthy).toBe(0);
  relay.become("gone");
  expect(await health()).toEqual([503, expect.stringMatching(/^Postgres does not answer: (?!no reply)/)]);
  relay.become("open");
  await expect.poll(health, { timeout: 60_000 }).toEqual([200]);

  worker.child.kill("SIGTERM");
  const { status, stderr } = await worker.ended;
  expect(status).toBe(0);
  const levels = stderr.match(/.+/g).map((line) => JSON.parse(line).level);
  expect(new Set(levels)).toEqual(new Set(["info", "warn"]));
});

test("a dead consumer is a fault, and checks that come together share one query", async () => {
  let queries = 0;
  const check = healthCheck({ rows: async () => [queries++] }, { faults: () => ["The consumer has stopped."] });
  expect(await Promise.all([check(), check()])).toEqual([["The consumer has stopped."], ["The consumer has stopped."]]);
  expect(queries).toBe(1);
});

test("wrong usage is reported in JSON too", async () => {
  const { status, stderr } = await commandWith({ LEAFWATCH_LOG: "json" }).attempt("backup", "--nonsense");
  expect(status).toBe(2);
  expect(stderr.match(/.+/g).map((line) => JSON.parse(line).level)).toEqual(["error", "info"]);
});
