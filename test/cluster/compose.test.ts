import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { writeArchive } from "../support/archive.ts";
import { commandWith } from "../support/command.ts";
import { startCompose } from "../support/compose.ts";
import { COMPOSE_FILE, readServices } from "../support/compose-file.ts";
import { scratchLeafwatch } from "../support/leafwatch.ts";
import { samplesAt } from "../support/metrics.ts";
import { pythonWith } from "../support/python.ts";
import { scratchFolder } from "../support/scratch.ts";
import { webhookReceiver } from "../support/subscribers.ts";

const PATIENTLY = { timeout: 150_000, interval: 1000 };

test("the file fits the Compose schema, which a misspelt key does not", async () => {
  const python = await pythonWith("check-jsonschema-0.39.0", ["check-jsonschema==0.39.0"]);
  const check = (file: string) =>
    spawnSync(python, ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", file], {
      encoding: "utf8",
    });
  expect(check(COMPOSE_FILE)).toMatchObject({ status: 0 });
  const misspelt = join(scratchFolder(), "compose.yml");
  writeFileSync(misspelt, readFileSync(COMPOSE_FILE, "utf8").replace("stop_grace_period", "stop_grace"));
  expect(check(misspelt)).toMatchObject({ status: 1, stdout: expect.stringContaining("stop_grace") });
});

test("no secret has a default, .env.example lists every variable, and one port is published, on loopback", () => {
  const example = readFileSync(packagePath(".env.example"), "utf8");
  const required = example.match(/^\w+(?==$)/gm);
  const filled = Object.fromEntries(required.map((name) => [name, "x"]));
  for (const name of required) {
    expect(() => readServices({ ...filled, [name]: "" })).toThrow(`${name} is required`);
  }
  const used = readFileSync(COMPOSE_FILE, "utf8").match(/(?<=\$\{)\w+/g);
  expect(new Set(example.match(/(?<=^#?)\w+(?==)/gm))).toEqual(new Set(used));
  const { bucket: _, ...lasting } = readServices(filled);
  expect(Object.values(lasting).flatMap((service) => service.ports ?? [])).toEqual(["127.0.0.1:8080:8080"]);
  for (const service of Object.values(lasting)) {
    expect(Object.keys(service)).toEqual(expect.arrayContaining(["restart", "healthcheck", "stop_grace_period"]));
  }
});

test("a laptop's backup carries on in the cluster, through outages, and comes back the same", async () => {
  const [cluster, laptop, imagery, receiver] = await Promise.all([
    startCompose(),
    scratchLeafwatch(),
    writeArchive({ height: 32 }),
    webhookReceiver(),
  ]);
  onTestFinished(imagery.remove);
  const { days, laterDays, boundary } = imagery.simulation;
  const [there, back] = [join(scratchFolder(), "there.tar"), join(scratchFolder(), "back.tar")];
  const weekly = (command) => command.run("weekly", "forest", "--format", "csv");
  imagery.deliver(days.slice(0, -30), cluster.imagery);
  await laptop.add("forest", boundary, { location: cluster.imagery, schedule: "*/5 * * * * *" });
  await laptop.catchUp();
  await laptop.command.run("backup", there);
  await cluster.makeBucket();
  await cluster.command.run("restore", there);
  await cluster.command.run("subscribe", "forest", "--webhook", receiver.url, "--max-age", "3650");

  const containers = await cluster.up();
  expect(containers.map(({ name }) => name)).toEqual(["server", "poller", "worker", "worker", "notifier"]);
  const [server, , ...workers] = containers.slice(0, 4);
  const token = cluster.variables.LEAFWATCH_READ_TOKEN;
  const total = async (of, series: RegExp) => {
    const samples = (await Promise.all(of.map(({ url }) => samplesAt(url, token)))).flatMap(Object.entries);
    return samples.reduce((sum, [key, value]) => sum + (series.test(key) ? value : 0), 0);
  };
  imagery.deliver([...days.slice(-30), ...laterDays], cluster.imagery);
  await laptop.catchUp();
  const { done } = (await laptop.status("forest")).granules;
  await expect.poll(() => total([server], /^leafwatch_granules.*done/), PATIENTLY).toBe(done);
  await expect.poll(() => total([server], /^leafwatch_backlog_jobs/), PATIENTLY).toBe(0);
  await expect.poll(() => total([server], /^leafwatch_deliveries.*delivered/), PATIENTLY).toBeGreaterThan(0);
  expect(receiver.requests.length).toBeGreaterThan(0);
  expect(await total(workers, /^leafwatch_jobs_finished_total.*plan/)).toBeGreaterThanOrEqual(30);
  expect((await fetch(`${workers[0].url}/metrics`)).status).toBe(401);
  const rows = await weekly(laptop.command);
  expect(await weekly(cluster.command)).toBe(rows);

  for (const name of ["postgres", "kafka"] as const) {
    expect(await cluster.backendIsHealthy(name)).toBe(true);
    await cluster[name].restart(async () => {
      expect(await cluster.backendIsHealthy(name)).toBe(false);
      await expect.poll(workers[0].isHealthy, PATIENTLY).toBe(false);
      // The server needs no Kafka.
      expect(await server.isHealthy()).toBe(name === "kafka");
    });
    await expect.poll(workers[0].isHealthy, PATIENTLY).toBe(true);
  }

  await cluster.command.run("collect", "--grace-hours", "0");
  await cluster.command.run("backup", back);
  const home = commandWith({ LEAFWATCH_DATA: scratchFolder() });
  await home.run("restore", back);
  expect(await weekly(home)).toBe(rows);

  for (const { child } of containers) {
    child.kill("SIGTERM");
  }
  for (const { ended } of containers) {
    const { status, stderr } = await ended;
    expect(status, stderr).toBe(0);
    expect(stderr.match(/.+/g).map((line) => JSON.parse(line).level)).toContain("info");
  }
  // The containers' file systems are read-only.
  expect(existsSync(cluster.dataFolder)).toBe(false);
}, 900_000);
