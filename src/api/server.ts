import { fastify } from "fastify";
import type { Bus } from "../bus/bus.ts";
import { codeOf, InputError, messageOf } from "../core/fault.ts";
import type { Context } from "../pipeline/stage.ts";

export interface ServerSettings {
  host: string;
  /** 0 takes any free port. */
  port: number;
}

export interface Server {
  url: string;
  close(): Promise<void>;
}

export async function startServer(context: Context, bus: Bus, settings: ServerSettings): Promise<Server> {
  const app = fastify({ forceCloseConnections: true });
  app.get("/healthz", async (_request, reply) => {
    const faults = [...bus.faults()];
    await context.database
      .rows("select 1")
      .catch((error) => faults.push(`Postgres does not answer: ${messageOf(error)}`));
    return reply.code(faults.length > 0 ? 503 : 200).send({ healthy: faults.length === 0, faults });
  });
  try {
    return { url: await app.listen(settings), close: () => app.close() };
  } catch (error) {
    throw codeOf(error) === "EADDRINUSE"
      ? new InputError(`Port ${settings.port} is in use: stop what holds it, or choose another with --port.`)
      : error;
  }
}
