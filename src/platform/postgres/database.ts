import type pg from "pg";
import { codeOf, InputError, messageOf, TransientError } from "../../core/errors.ts";
import type { Settings } from "../settings.ts";
import { leaseEmbeddedPostgres } from "./embedded/lease.ts";
import { migrate, SCHEMA } from "./migrate.ts";
import { isOutage } from "./outage.ts";
import { camelCase, type Database, type Sql } from "./sql.ts";

const DEADLOCK = "40P01";

/** Postgres undoes one side of a deadlock and lets the other through, so a further try seldom meets it again. */
const DEADLOCK_TRIES = 4;

const SESSION_SETTINGS = [
  `search_path=${SCHEMA}`,
  "DateStyle=ISO",
  "TimeZone=UTC",
  // Compiling costs more than any of these queries takes.
  "jit=off",
  // A frozen process must not hold a layer's lock for ever.
  "idle_in_transaction_session_timeout=60s",
];

/** How a session is named while it is in one of our short transactions, as against a backup's. */
const IN_TRANSACTION = "leafwatch transaction";

/** By default, a connection to a machine that has vanished is probed only after two hours. */
const KEEP_ALIVE_MS = 10_000;

function sqlOn(client: pg.Pool | pg.PoolClient): Sql {
  return {
    async rows<Row>(text: string, values?: unknown[]): Promise<Row[]> {
      const result = await client.query({ text, values, rowMode: "array" });
      const names = result.fields.map((field) => camelCase(field.name));
      // An object that gains many fields one by one becomes a slow dictionary, and a copy of a parsed one does not.
      const blank: Record<string, unknown> = JSON.parse(`{${names.map((name) => `${JSON.stringify(name)}:null`)}}`);
      return result.rows.map((cells: unknown[]) => {
        const row = { ...blank };
        for (let at = 0; at < names.length; at++) {
          row[names[at]] = cells[at];
        }
        return row as Row;
      });
    },
  };
}

/** A lost connection is also reported to whoever next uses it. With no listener, the event would end the process. */
function ignoreLostConnection(): void {}

async function transact<Result>(pool: pg.Pool, work: (sql: Sql) => Promise<Result>, tries: number): Promise<Result> {
  const client = await pool.connect();
  let broken = false;
  try {
    await client.query(`begin; set local application_name = '${IN_TRANSACTION}'`);
    const result = await work(sqlOn(client));
    await client.query("commit");
    return result;
  } catch (error) {
    await client.query("rollback").catch(() => {
      broken = true;
    });
    if (codeOf(error) !== DEADLOCK || tries === 1) {
      throw error;
    }
  } finally {
    client.release(broken);
  }
  return transact(pool, work, tries - 1);
}

/**
 * Ends the sessions of processes that have gone silent while holding locks, and gives their number. Postgres's own
 * time-out is not enough, as it does not run while a large statement is half sent, or its result half read.
 */
export async function endStalledTransactions(sql: Sql, seconds: number): Promise<number> {
  const ended = await sql.rows(
    `select pg_terminate_backend(pid) from pg_stat_activity
     where datname = current_database() and application_name = $1 and backend_xid is not null
       and wait_event_type = 'Client' and state_change < now() - make_interval(secs => $2)`,
    [IN_TRANSACTION, seconds],
  );
  return ended.length;
}

interface Server {
  connection: pg.ClientConfig;
  release(): Promise<void>;
}

async function findServer(settings: Settings): Promise<Server> {
  return settings.databaseUrl
    ? { connection: { connectionString: settings.databaseUrl }, release: async () => {} }
    : leaseEmbeddedPostgres(settings.dataFolder);
}

async function firstConnection(pool: pg.Pool, settings: Settings): Promise<pg.PoolClient> {
  try {
    return await pool.connect();
  } catch (error) {
    const advice = "Check DATABASE_URL, or unset it to use the built-in database.";
    const Fault = isOutage(error) ? TransientError : InputError;
    throw settings.databaseUrl ? new Fault(`Cannot connect to Postgres: ${messageOf(error)}. ${advice}`) : error;
  }
}

/** The driver loads while the embedded server starts. */
async function openPool(settings: Settings): Promise<{ server: Server; pool: pg.Pool }> {
  const [server, { default: driver }] = await Promise.all([findServer(settings), import("pg")]);
  const types = new driver.TypeOverrides();
  types.setTypeParser(driver.types.builtins.DATE, String);
  types.setTypeParser(driver.types.builtins.INT8, Number);
  types.setTypeParser(driver.types.builtins.NUMERIC, Number);
  const pool = new driver.Pool({
    ...server.connection,
    types,
    options: SESSION_SETTINGS.map((setting) => `-c ${setting}`).join(" "),
    application_name: "leafwatch",
    connectionTimeoutMillis: 30_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
  });
  pool.on("error", ignoreLostConnection);
  pool.on("connect", (client) => client.on("error", ignoreLostConnection));
  return { server, pool };
}

export interface Connection extends Sql {
  client: pg.ClientBase;
}

/** One connection for long work, with the schema left as it is. What `use` has not committed is undone. */
export async function withConnection<Result>(
  settings: Settings,
  use: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const { server, pool } = await openPool(settings);
  try {
    const client = await firstConnection(pool, settings);
    return await client
      .query("set idle_in_transaction_session_timeout = 0; set statement_timeout = 0; set client_encoding = 'UTF8'")
      .then(() => use({ ...sqlOn(client), client }))
      .finally(() => client.release(true));
  } finally {
    await pool.end();
    await server.release();
  }
}

/** Connects, starting the embedded server if there is no other, and brings the schema up to date. */
export async function openDatabase(settings: Settings): Promise<Database> {
  const { server, pool } = await openPool(settings);
  const database: Database = {
    ...sqlOn(pool),
    transaction: (work) => transact(pool, work, DEADLOCK_TRIES),
    async close(): Promise<void> {
      await pool.end();
      await server.release();
    },
  };
  try {
    const client = await firstConnection(pool, settings);
    await migrate(client).finally(() => client.release());
  } catch (error) {
    await database.close();
    throw error;
  }
  return database;
}
