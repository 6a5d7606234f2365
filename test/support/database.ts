import { randomUUID } from "node:crypto";
import pg from "pg";
import { onTestFinished } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { leaseEmbeddedPostgres } from "../../src/platform/postgres/embedded/lease.ts";

/** A new, empty database on a real Postgres that the test files share. */
export async function createDatabase() {
  const lease = await leaseEmbeddedPostgres(packagePath(".cache", "test-postgres"));
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const administer = async (statement: string) => {
    const client = new pg.Client(lease.connection);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  };
  await administer(`create database ${name}`);
  const { host, port, user, password } = lease.connection;
  const query = new URLSearchParams({
    host: `${host}`,
    port: `${port}`,
    user: `${user}`,
    password: `${password ?? ""}`,
  });
  return {
    url: `postgresql:///${name}?${query}`,
    drop: () => administer(`drop database ${name} with (force)`).finally(lease.release),
  };
}

/** The URL of a new database that is dropped when the current test ends. */
export async function scratchDatabase() {
  const { url, drop } = await createDatabase();
  onTestFinished(drop);
  return url;
}
