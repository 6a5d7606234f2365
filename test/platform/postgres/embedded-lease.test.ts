import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { leaseEmbeddedPostgres } from "../../../src/platform/postgres/embedded/lease.ts";
import {
  ask,
  askOnce,
  eventually,
  inCluster,
  isRunning,
  serverPid,
  startCommand,
  statusOf,
  supervisorPid,
} from "../../support/embedded-postgres.ts";
import { scratchFolder } from "../../support/scratch.ts";

const STARTED = "select pg_postmaster_start_time()::text";

// Creating a database is the slow part, so most tests share one, at a path too long for a socket.
const parent = fs.mkdtempSync(join(tmpdir(), "leafwatch-test-"));
const data = join(parent, `Zoë's "forest", plot: $1 ${"long ".repeat(20)}`, "data");
beforeAll(() => askOnce(data, "create table notes (note text); insert into notes values ('kept')"));
afterAll(() => fs.rmSync(parent, { recursive: true, force: true }));

async function lease(folder = data) {
  const held = await leaseEmbeddedPostgres(folder);
  onTestFinished(held.release);
  return held;
}

test("the database is durable and knows Unicode, whatever the user's PG variables say", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, value] of Object.entries({ PGPORT: "1", PGSSLMODE: "require", PGUSER: "x", PGDATA: "/absent" })) {
    vi.stubEnv(name, value);
  }
  const { connection } = await lease();
  expect(await ask(connection, "select upper('forêt')")).toBe("FORÊT");
  expect(await ask(connection, "show server_encoding")).toBe("UTF8");
  expect(await ask(connection, "show is_superuser")).toBe("on");
  expect(await ask(connection, "show fsync")).toBe("on");
  await ask(connection, "do $$ begin perform 1; end $$");
});

test("a command that arrives during the shutdown gets a server", async () => {
  const leaving = await lease();
  const before = await ask(leaving.connection, STARTED);
  const released = leaving.release();
  await eventually(() => expect(fs.readFileSync(join(data, "postgres/postgres.log"), "utf8")).toMatch("shutdown req"));
  expect(await askOnce(data, STARTED)).not.toBe(before);
  await released;
});

test("another major version is refused, and left as it is", async () => {
  const folder = scratchFolder();
  fs.mkdirSync(inCluster(folder), { recursive: true });
  fs.writeFileSync(inCluster(folder, "PG_VERSION"), "16\n");
  await expect(leaseEmbeddedPostgres(folder)).rejects.toThrow(
    /is from Postgres 16, and this Leafwatch has Postgres 18/,
  );
  expect(fs.readdirSync(inCluster(folder))).toEqual(["PG_VERSION"]);
});

test("a damaged database gives the server's own reason", async () => {
  const folder = scratchFolder();
  fs.mkdirSync(inCluster(folder), { recursive: true });
  fs.writeFileSync(inCluster(folder, "PG_VERSION"), "18\n");
  await expect(leaseEmbeddedPostgres(folder)).rejects.toThrow(/does not start: .*postgresql.conf/);
});

test("a file in place of the data folder is refused", async () => {
  const file = join(scratchFolder(), "file");
  fs.writeFileSync(file, "");
  await expect(leaseEmbeddedPostgres(file)).rejects.toThrow(`Cannot keep a database in ${file}`);
});

describe.runIf(process.platform === "linux")("as processes", () => {
  test("only the owner can reach the server", async () => {
    const { connection } = await lease();
    expect(await ask(connection, "show listen_addresses")).toBe("");
    for (const path of [join(data, "postgres"), inCluster(data), inCluster(data, ".s.PGSQL.5432")]) {
      expect(fs.statSync(path).mode & 0o077).toBe(0);
    }
  });

  test("commands that start at once in an empty folder share a server, which stops with the last", async () => {
    const folder = join(scratchFolder(), "data");
    const commands = Array.from({ length: 4 }, () => startCommand(folder));
    const connections = await Promise.all(commands.map((command) => command.connection()));
    expect(new Set(await Promise.all(connections.map((connection) => ask(connection, STARTED)))).size).toBe(1);
    const server = serverPid(folder);
    // Each resolves only when its pipes close, so the server holds none of them, whichever command started it.
    expect(await Promise.all(commands.slice(1).map((command) => command.finish()))).toEqual([0, 0, 0]);
    expect(await ask(connections[0], "select 1")).toBe(1);
    expect(await commands[0].finish()).toBe(0);
    expect(isRunning(server)).toBe(false);
  });

  test("the server outlives the command that started it, and holds none of its pipes", async () => {
    const starter = startCommand(data);
    await starter.connection();
    const { connection } = await lease();
    const before = await ask(connection, STARTED);
    await starter.kill();
    expect(await ask(connection, STARTED)).toBe(before);
  });

  test("Ctrl-C leaves the server to the command, and kill -9 of the last command stops it", async () => {
    const command = startCommand(data);
    const client = new pg.Client(await command.connection()).on("error", () => {});
    await client.connect();
    const processes = [serverPid(data), supervisorPid(data)];
    process.kill(-command.pid, "SIGINT");
    await client.query("select pg_sleep(0.2)");
    await command.kill();
    await eventually(() => expect(processes.filter(isRunning)).toEqual([]));
  });

  test.for([
    ["server", serverPid],
    ["supervisor", supervisorPid],
  ] as const)("after kill -9 of the %s, a lease gets a new server with what was committed", async ([name, pidOf]) => {
    const { connection } = await lease();
    await ask(connection, `create table after_${name} as select 7 as number`);
    const old = serverPid(data);
    process.kill(pidOf(data), "SIGKILL");
    await eventually(() => expect(isRunning(old)).toBe(false));
    expect(await eventually(() => ask(connection, `select number from after_${name}`))).toBe(7);
  });

  test("a new server waits for a killed one's busy process", async () => {
    const { connection } = await lease();
    const spin = "do $$ begin while clock_timestamp() < now() + '1 s' loop end loop; end $$";
    const spinning = ask(connection, spin).catch(() => {});
    const findSpinner = "select pid from pg_stat_activity where query like 'do%' and state = 'active'";
    const spinner = await vi.waitUntil(() => ask(connection, findSpinner), { timeout: 60_000 });
    const old = serverPid(data);
    process.kill(old, "SIGKILL");
    await eventually(() => expect(isRunning(old)).toBe(false));
    expect(await eventually(() => ask(connection, "select note from notes"))).toBe("kept");
    expect(isRunning(spinner)).toBe(false);
    await spinning;
  });

  test("kill -9 of both the command and the supervisor leaves no server", async () => {
    const command = startCommand(data);
    await command.connection();
    const server = serverPid(data);
    process.kill(command.pid, "SIGSTOP");
    process.kill(supervisorPid(data), "SIGKILL");
    await command.kill();
    await eventually(() => expect(isRunning(server)).toBe(false));
  });

  test("kill -9 of everything in mid-initdb leaves nothing in the way", async () => {
    const folder = scratchFolder();
    const command = startCommand(folder);
    const files = () => fs.readdirSync(folder, { recursive: true }).join();
    await eventually(() => expect(files()).toMatch(/draft-\w+\/global\/pg_control/));
    const pids = fs.readdirSync("/proc").map(Number).filter(Boolean);
    const supervisor = pids.find((pid) => Number(statusOf(pid, "PPid")) === command.pid) as number;
    process.kill(command.pid, "SIGSTOP");
    process.kill(-supervisor, "SIGKILL");
    await command.kill();
    expect(fs.existsSync(inCluster(folder))).toBe(false);
    expect(await askOnce(folder, "select 1")).toBe(1);
    expect(files()).not.toMatch("draft-");
  });

  test("a stale pid file that names another living process is ignored, and that process is left alone", async () => {
    const held = await lease();
    const names = ["postmaster.pid", ".s.PGSQL.5432.lock"];
    const texts = names.map((name) => fs.readFileSync(inCluster(data, name), "utf8"));
    await held.release();
    const bystander = spawn("sleep", ["600"]);
    onTestFinished(() => void bystander.kill());
    for (const [index, name] of names.entries()) {
      fs.writeFileSync(inCluster(data, name), texts[index].replace(/^\d+/, `${bystander.pid}`));
    }
    expect(await askOnce(data, "select note from notes")).toBe("kept");
    expect(isRunning(bystander.pid as number)).toBe(true);
  });

  test("a copy made beside a live server, without modes or empty folders, is its own database and can move", async () => {
    const { connection } = await lease();
    const [copy, moved] = ["copy", "moved"].map((name) => join(parent, name));
    for (const name of fs.readdirSync(inCluster(data), { recursive: true, encoding: "utf8" })) {
      if (fs.lstatSync(inCluster(data, name)).isFile()) {
        fs.cpSync(inCluster(data, name), inCluster(copy, name));
      }
    }
    await askOnce(copy, "update notes set note = note || ' and changed'");
    fs.renameSync(copy, moved);
    expect(await askOnce(moved, "select note from notes")).toBe("kept and changed");
    expect(await ask(connection, "select note from notes")).toBe("kept");

    // Deleting the folder at once, as a script's clean-up does, leaves no process either.
    const command = startCommand(moved);
    await command.connection();
    const processes = [serverPid(moved), supervisorPid(moved)];
    await command.kill();
    // Newer Node gives up in silence at a file that the stopping server has just removed.
    while (fs.existsSync(moved)) {
      fs.rmSync(moved, { recursive: true, force: true, maxRetries: 5 });
    }
    await eventually(() => expect(processes.filter(isRunning)).toEqual([]));
    expect(fs.existsSync(moved)).toBe(false);
  });
});
