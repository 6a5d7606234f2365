import type { Logger } from "pino";
import type { Monitor } from "../metrics/monitor.ts";
import { guard } from "./guard.ts";
import { createApi, listen, type Server, type ServerSettings } from "./http.ts";
import { readPolicy } from "./policy.ts";
import { monitorRoutes } from "./routes/monitor.ts";

/** Serves /healthz and /metrics, and nothing else. */
export function openMetricsPort(monitor: Monitor, log: Logger, settings: ServerSettings): Promise<Server> {
  const api = createApi(log);
  guard(api, readPolicy(settings.env ?? {}, settings.host));
  monitorRoutes(api, { monitor });
  return listen(api, settings, "--metrics-port");
}
