/** Gives each batch the threads and the database in its turn, and a deadline. */
import pLimit, { type LimitFunction } from "p-limit";
import { inRequestScope } from "../../io/net/scope.ts";
import type { Database } from "../postgres/sql.ts";
import type { TaskOptions } from "../threads/pool.ts";
import type { Batch } from "./batches.ts";
import { reportingTo, timeLimitOf, withDeadline } from "./deadline.ts";
import type { Context } from "./stage.ts";

/** Of the ten connections, the rest are left to fresh imagery and the server. */
const BACKFILL_TRANSACTIONS = 3;

export type InTurn = (batch: Batch, work: (context: Context) => Promise<void>) => Promise<void>;

export function turnsOf(context: Context, timeoutMs: number): InTurn {
  const { database, pool } = context;
  const backfills = pLimit(BACKFILL_TRANSACTIONS);
  const layers = new Map<number, LimitFunction>();

  /** A layer's transactions wait for its lock anyway. Here they do so without holding a connection. */
  function databaseFor({ jobs: [{ layerId }], turn }: Batch): Database {
    if (layerId === null) {
      return database;
    }
    const oneByOne = layers.get(layerId) ?? pLimit(1);
    layers.set(layerId, oneByOne);
    return {
      ...database,
      transaction: (work) =>
        oneByOne(() => (turn.urgent ? database.transaction(work) : backfills(() => database.transaction(work)))),
    };
  }

  return (batch, work) => {
    const { jobs, turn } = batch;
    const cachedSince = Math.max(...jobs.map((job) => job.foundAt.getTime()));
    const options: TaskOptions = { turn, remote: jobs[0].host ? { cachedSince } : undefined };
    const own: Context = {
      ...context,
      database: databaseFor(batch),
      pool: { ...pool, run: (task, input, given) => pool.run(task, input, { ...given, ...options }) },
    };
    return withDeadline(timeLimitOf(jobs[0], timeoutMs), (progress) => {
      const begin = (): Promise<void> => work(reportingTo(progress, own));
      return jobs[0].host ? inRequestScope({ turn }, begin) : begin();
    });
  };
}
