import { readFileSync } from "node:fs";
import { fastify } from "fastify";
import type { Logger } from "pino";
import type { z } from "zod";
import { codeOf, InputError } from "../core/fault.ts";
import type { Monitor } from "../metrics/monitor.ts";
import { packagePath } from "../package-root.ts";
import type { Context } from "../pipeline/stage.ts";
import type { Settings } from "../settings.ts";
import type { Api, Backend, ZodRequests } from "./api.ts";
import { serveDashboard } from "./dashboard.ts";
import { guard } from "./guard.ts";
import { BODY_BYTES, LONGEST_URL, REQUEST_MS } from "./limits.ts";
import { describeRoutes, GEOJSON_TYPE, JSON_TYPE } from "./openapi.ts";
import { readPolicy } from "./policy.ts";
import { problemSender, refuseConnection } from "./problem.ts";
import { alertRoutes } from "./routes/alerts.ts";
import { areaRoutes } from "./routes/areas.ts";
import { eventRoutes } from "./routes/events.ts";
import { evidenceRoutes } from "./routes/evidence.ts";
import { landCoverRoutes } from "./routes/land-cover.ts";
import { mapRoutes } from "./routes/maps.ts";
import { modelRoutes } from "./routes/models.ts";
import { monitorRoutes } from "./routes/monitor.ts";
import { objectRoutes } from "./routes/objects.ts";
import { ogcRoutes } from "./routes/ogc.ts";
import { ogcItemRoutes } from "./routes/ogc-items.ts";
import { pipelineRoutes } from "./routes/pipeline.ts";
import { regionRoutes } from "./routes/regions.ts";
import { serverRoutes } from "./routes/server.ts";
import { sourceRoutes } from "./routes/sources.ts";
import { subscriptionRoutes } from "./routes/subscriptions.ts";
import { weeklyRoutes } from "./routes/weekly.ts";
import { openThread } from "./thread.ts";

export interface ServerSettings {
  host: string;
  /** 0 takes any free port. */
  port: number;
  /** Holds the tokens and whatever else the operator has set. */
  env?: NodeJS.ProcessEnv;
  /** The built dashboard's folder, if not the one that ships. */
  dashboard?: string;
}

export interface Server {
  url: string;
  close(): Promise<void>;
}

const ROUTES = [
  regionRoutes,
  sourceRoutes,
  weeklyRoutes,
  areaRoutes,
  alertRoutes,
  evidenceRoutes,
  mapRoutes,
  objectRoutes,
  landCoverRoutes,
  modelRoutes,
  subscriptionRoutes,
  pipelineRoutes,
  eventRoutes,
  monitorRoutes,
  serverRoutes,
  ogcRoutes,
  ogcItemRoutes,
];

const LISTEN_FAULTS: Record<string, (settings: ServerSettings, flag: string) => string> = {
  EADDRINUSE: ({ port }, flag) => `Port ${port} is in use: stop what holds it, or choose another with ${flag}.`,
  EACCES: ({ port }, flag) => `This user may not serve on port ${port}: choose one above 1023 with ${flag}.`,
  EADDRNOTAVAIL: ({ host }) => `${host} is not an address of this machine: correct --host.`,
};

/** It speaks JSON, checks requests with zod, and answers every error with problem details. */
export function createApi(log: Logger): Api {
  const sendProblem = problemSender(log);
  const api = fastify({
    forceCloseConnections: true,
    bodyLimit: BODY_BYTES,
    requestTimeout: REQUEST_MS,
    routerOptions: { maxParamLength: LONGEST_URL, ignoreTrailingSlash: true },
    frameworkErrors: sendProblem,
    clientErrorHandler: refuseConnection,
  }).withTypeProvider<ZodRequests>();
  api.setErrorHandler(sendProblem);
  api.setValidatorCompiler<z.ZodType>(({ schema }) => (data) => {
    const { data: value, error } = schema.safeParse(data);
    return error ? { error } : { value };
  });
  api.setSerializerCompiler(() => (data) => JSON.stringify(data));
  const parseJson = api.getDefaultJsonParser("error", "error");
  api.removeAllContentTypeParsers();
  // Many clients name a type even when they send nothing.
  api.addContentTypeParser<string>([JSON_TYPE, GEOJSON_TYPE], { parseAs: "string" }, (request, body, done) =>
    body === "" ? done(null, undefined) : parseJson(request, body, done),
  );
  return api;
}

export async function startServer(
  { database, store, log }: Context,
  monitor: Monitor,
  server: ServerSettings,
  settings: Settings,
): Promise<Server> {
  const { host, env = {}, dashboard = packagePath("dist", "dashboard") } = server;
  const policy = readPolicy(env, host);
  const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };
  const threads = { painter: openThread(settings), clerk: openThread(settings) };
  const backend: Backend = { database, store, monitor, log, policy, env, version, ...threads };

  const api = createApi(log);
  guard(api, policy);
  await describeRoutes(api, version);
  for (const addRoutes of ROUTES) {
    addRoutes(api, backend);
  }
  serveDashboard(api, policy, dashboard);
  api.addHook("onClose", () => Promise.all([threads.painter.close(), threads.clerk.close()]));
  return listen(api, server, "--port");
}

/** `flag` is the one that chose the port. */
export async function listen(api: Api, server: ServerSettings, flag: string): Promise<Server> {
  try {
    return { url: await api.listen({ host: server.host, port: server.port }), close: () => api.close() };
  } catch (error) {
    const explain = LISTEN_FAULTS[codeOf(error) ?? ""];
    throw explain ? new InputError(explain(server, flag)) : error;
  }
}
