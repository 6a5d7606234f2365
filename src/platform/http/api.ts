/** What the routes are given. */
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { Logger } from "pino";
import type { z } from "zod";
import type { Monitor } from "../metrics/monitor.ts";
import type { Database } from "../postgres/sql.ts";
import type { TileStore } from "../store/store.ts";
import type { Policy } from "./policy.ts";
import type { Thread } from "./thread.ts";

/** Requests take their types from their schemas. Each handler states the type of its answer. */
export interface ZodRequests extends FastifyTypeProvider {
  validator: this["schema"] extends z.ZodType ? z.output<this["schema"]> : unknown;
  serializer: unknown;
}

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodRequests
>;

export interface Backend {
  database: Database;
  store: TileStore;
  monitor: Monitor;
  log: Logger;
  policy: Policy;
  env: NodeJS.ProcessEnv;
  version: string;
  /** Draws pictures, and nothing else, so that a map never waits for a backfill or a long history. */
  mapThread: Thread;
  /** For histories, boundaries and GeoTIFFs. */
  queryThread: Thread;
}

export const V1 = "/api/v1";
