import { readFileSync } from "node:fs";
import { messageOf } from "../core/errors.ts";
import { alertRoutes } from "../features/alerts/routes/alerts.ts";
import { evidenceRoutes } from "../features/alerts/routes/evidence.ts";
import { sourceRoutes } from "../features/ingest/routes/sources.ts";
import { mapRoutes } from "../features/maps/routes/maps.ts";
import { subscriptionRoutes } from "../features/notify/routes/subscriptions.ts";
import { landCoverRoutes } from "../features/objects/routes/land-cover.ts";
import { modelRoutes } from "../features/objects/routes/models.ts";
import { objectRoutes } from "../features/objects/routes/objects.ts";
import { ogcRoutes } from "../features/ogc/routes/collections.ts";
import { ogcItemRoutes } from "../features/ogc/routes/items.ts";
import { boundaryRoutes } from "../features/regions/routes/boundaries.ts";
import { addRoutes } from "../features/setup/routes/add.ts";
import { setupRoutes } from "../features/setup/routes/regions.ts";
import { eventRoutes } from "../features/status/routes/events.ts";
import { pipelineRoutes } from "../features/status/routes/pipeline.ts";
import { regionRoutes } from "../features/status/routes/regions.ts";
import { repairPack } from "../features/upkeep/operations/repair.ts";
import { infraredRoutes } from "../features/upkeep/routes/infrared.ts";
import { retryRoutes } from "../features/upkeep/routes/retry.ts";
import { areaRoutes } from "../features/weekly/routes/areas.ts";
import { weeklyRoutes } from "../features/weekly/routes/weekly.ts";
import { packagePath } from "../io/package-root.ts";
import type { Backend } from "../platform/http/api.ts";
import { guard } from "../platform/http/guard.ts";
import { describeRoutes } from "../platform/http/openapi.ts";
import { readPolicy } from "../platform/http/policy.ts";
import { createApi, listen, type Server, type ServerSettings } from "../platform/http/server.ts";
import { openThread } from "../platform/http/thread.ts";
import type { Context } from "../platform/jobs/stage.ts";
import type { Monitor } from "../platform/metrics/monitor.ts";
import type { Settings } from "../platform/settings.ts";
import { damagedFileOf } from "../platform/store/damage.ts";
import { serveDashboard } from "./dashboard.ts";
import { monitorRoutes } from "./routes/monitor.ts";
import { serverRoutes } from "./routes/session.ts";

const ROUTES = [
  regionRoutes,
  setupRoutes,
  addRoutes,
  boundaryRoutes,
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
  retryRoutes,
  infraredRoutes,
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
  const threads = { mapThread: openThread(settings), queryThread: openThread(settings) };
  const backend: Backend = { database, store, monitor, log, policy, env, version, ...threads };

  const api = createApi(log);
  guard(api, policy);
  api.addHook("onError", async (_request, _reply, error) => {
    const pack = damagedFileOf(error);
    if (pack) {
      repairPack({ database, store, log }, pack).catch((thrown) =>
        log.warn(`Cannot check ${pack}: ${messageOf(thrown)}`),
      );
    }
  });
  await describeRoutes(api, version);
  for (const register of ROUTES) {
    register(api, backend);
  }
  serveDashboard(api, policy, dashboard);
  api.addHook("onClose", () => Promise.all([threads.mapThread.close(), threads.queryThread.close()]));
  return listen(api, server, "--port");
}
