import { readFileSync } from "node:fs";
import type { Monitor } from "../metrics/monitor.ts";
import { packagePath } from "../package-root.ts";
import type { Context } from "../pipeline/stage.ts";
import type { Settings } from "../settings.ts";
import type { Backend } from "./api.ts";
import { serveDashboard } from "./dashboard.ts";
import { guard } from "./guard.ts";
import { createApi, listen, type Server, type ServerSettings } from "./http.ts";
import { describeRoutes } from "./openapi.ts";
import { readPolicy } from "./policy.ts";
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
