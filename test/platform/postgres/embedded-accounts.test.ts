import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  ask,
  type CommandOptions,
  installInto,
  serverPid,
  startCommand,
  statusOf,
} from "../../support/embedded-postgres.ts";

const NOBODY = 65_534;
const hasNamespaces = spawnSync("unshare", ["--user", `--map-user=${NOBODY}`, "true"]).status === 0;

// Only root can play several users.
describe.runIf(process.platform === "linux" && process.getuid?.() === 0)("under a private home", () => {
  let world: string;
  let home: string;
  let root: string;
  let data: string;

  beforeAll(() => {
    world = fs.mkdtempSync(join(tmpdir(), "leafwatch-test-"));
    fs.chmodSync(world, 0o755);
    home = join(world, "my home");
    root = join(home, "leafwatch");
    data = join(home, "data");
    fs.mkdirSync(home, { mode: 0o700 });
    installInto(root);
    execFileSync("chmod", ["-R", "a-w,go-rx", root]);
  });
  afterAll(() => fs.rmSync(world, { recursive: true, force: true }));

  const listing = () => execFileSync("find", [root, "-printf", "%p %m %U\n"], { encoding: "utf8" });

  /** Runs a command that counts its visits in the database, and gives the user id that its server really has. */
  async function visit(options: CommandOptions = {}) {
    const before = [listing(), fs.readFileSync("/etc/passwd", "utf8")];
    const command = startCommand(data, { root, ...options, env: { TMPDIR: world, ...options.env } });
    const connection = await command.connection();
    const uid = Number(statusOf(serverPid(data), "Uid"));
    await ask(connection, "do $$ begin create sequence if not exists visits; end $$");
    const visits = await ask(connection, "select nextval('visits')::int");
    expect(await command.finish()).toBe(0);
    expect([listing(), fs.readFileSync("/etc/passwd", "utf8")]).toEqual(before);
    expect(fs.statSync(home).mode & 0o777).toBe(0o700);
    return { uid, fresh: visits === 1 };
  }

  test("root without unshare runs the server under an id that no account has", async () => {
    expect(await visit({ env: { PATH: join(world, "absent") } })).toEqual({ uid: 65_432, fresh: true });
  });

  test.runIf(hasNamespaces)("root with user namespaces takes that database over, and stays root", async () => {
    expect(await visit()).toEqual({ uid: 0, fresh: false });
  });

  test("root falls back where unshare is forbidden, and mends a thinned copy of Postgres", async () => {
    const refusal = "#!/bin/sh\necho 'unshare: unshare failed: Operation not permitted' >&2\nexit 1\n";
    fs.writeFileSync(join(world, "unshare"), refusal, { mode: 0o755 });
    const copy = fs.readdirSync(world).find((name) => name.startsWith("leafwatch-postgres-")) as string;
    fs.rmSync(join(world, copy, "lib/postgresql/plpgsql.so"));
    expect(await visit({ env: { PATH: world } })).toEqual({ uid: 65_432, fresh: false });
  });

  test("an ordinary user works from a read-only installation, before and after a visit by root", async () => {
    fs.rmSync(data, { recursive: true, force: true });
    // Root's own Node may lie where nobody else can run it.
    const user = { uid: NOBODY, node: join(home, "node") };
    fs.copyFileSync(process.execPath, user.node);
    execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
    expect(await visit(user)).toEqual({ uid: NOBODY, fresh: true });
    expect(await visit()).toEqual({ uid: NOBODY, fresh: false });
    expect(await visit(user)).toEqual({ uid: NOBODY, fresh: false });
  });
});
