import type { Logger } from "pino";
import { guard } from "../platform/http/guard.ts";
import { readPolicy } from "../platform/http/policy.ts";
import { createApi, listen, type Server, type ServerSettings } from "../platform/http/server.ts";
import type { Monitor } from "../platform/metrics/monitor.ts";
import { monitorRoutes } from "./routes/monitor.ts";

/** Serves /healthz and /metrics, and nothing else. */
export function openMetricsPort(monitor: Monitor, log: Logger, settings: ServerSettings): Promise<Server> {
  const api = createApi(log);
  guard(api, readPolicy(settings.env ?? {}, settings.host));
  monitorRoutes(api, { monitor });
  return listen(api, settings, "--metrics-port");
}
