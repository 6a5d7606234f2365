import type { Logger } from "pino";
import { guard } from "../api/guard.ts";
import { readPolicy } from "../api/policy.ts";
import { createApi, listen, type Server, type ServerSettings } from "../api/server.ts";
import type { Monitor } from "./monitor.ts";
import { monitorRoutes } from "./routes.ts";

/** Serves /healthz and /metrics, and nothing else. */
export function openMetricsPort(monitor: Monitor, log: Logger, settings: ServerSettings): Promise<Server> {
  const api = createApi(log);
  guard(api, readPolicy(settings.env ?? {}, settings.host));
  monitorRoutes(api, { monitor });
  return listen(api, settings, "--metrics-port");
}
