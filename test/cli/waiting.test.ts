import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { scratchFolder } from "../support/scratch.ts";

/** A port on which nothing listens until `open` makes it lead to a real Postgres. */
async function absentPostgres() {
  const real = new URL(await scratchDatabase());
  const { host, port } = Object.fromEntries(real.searchParams);
  const relay = createServer((client) => {
    const server = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(Number(port), host);
    client
      .on("error", () => {})
      .pipe(server.on("error", () => {}))
      .pipe(client);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  const own = relay.address().port;
  await once(relay.close(), "close");
  onTestFinished(() => void relay.close());
  real.searchParams.set("host", "127.0.0.1");
  real.searchParams.set("port", own);
  return { url: real, open: () => relay.listen(own, "127.0.0.1"), port: own };
}

const withEnv = (env: Record<string, string>) => commandWith({ LEAFWATCH_DATA: scratchFolder(), ...env });

test("a service waits for Postgres and says why, where a single run and a wrong database fail at once", async () => {
  const postgres = await absentPostgres();
  const leafwatch = withEnv({ DATABASE_URL: postgres.url.href });
  expect(await leafwatch.attempt("run", "--once")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: Cannot connect to Postgres.*\n$/),
  });
  const service = leafwatch.start("run", "--port", "0");
  await service.says(/Waiting to start\. Cannot connect to Postgres: .*ECONNREFUSED/);
  postgres.open();
  await service.says(/Watching/);
  service.child.kill("SIGTERM");
  expect((await service.ended).status).toBe(0);

  postgres.url.pathname = "/no_such_database";
  expect(await withEnv({ DATABASE_URL: postgres.url.href }).attempt("run", "--port", "0")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no_such_database"),
  });
});

test("a service waits for Kafka, and can be stopped meanwhile", async () => {
  const { port } = await absentPostgres();
  const leafwatch = withEnv({ DATABASE_URL: await scratchDatabase(), KAFKA_BROKERS: `127.0.0.1:${port}` });
  const service = leafwatch.start("run", "--role", "worker");
  await service.says(/Waiting to start\. Cannot connect to Kafka at 127\.0\.0\.1/);
  service.child.kill("SIGTERM");
  expect((await service.ended).status).toBe(0);
});
