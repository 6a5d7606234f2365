/** The same two routes, under the same rules for tokens, on the server's port and on a worker's. */
import { z } from "zod";
import type { Api } from "../../platform/http/api.ts";
import { answers, JSON_TYPE, responseOf } from "../../platform/http/openapi.ts";
import type { Monitor } from "../../platform/metrics/monitor.ts";
import { Health } from "../schemas.ts";

const tags = ["server"];

export function monitorRoutes(api: Api, { monitor }: { monitor: Monitor }): void {
  api.get(
    "/healthz",
    {
      config: { access: "public" },
      schema: {
        tags,
        operationId: "getHealth",
        summary: "Whether the database answers and the consumers live. The faults are named only to a token.",
        response: { ...answers(Health), 503: responseOf("Something has failed.", { [JSON_TYPE]: Health }) },
      },
    },
    async ({ role }, reply): Promise<Health> => {
      const faults = await monitor.faults();
      reply.statusCode = faults.length > 0 ? 503 : 200;
      return { healthy: faults.length === 0, faults: role ? faults : [] };
    },
  );

  // It names regions, so it needs a token as all data does.
  api.get(
    "/metrics",
    {
      schema: {
        tags,
        operationId: "getMetrics",
        summary: "Metrics for Prometheus",
        response: answers({ "text/plain": z.string() }),
      },
    },
    async (_request, reply): Promise<string> => {
      reply.type("text/plain; version=0.0.4; charset=utf-8");
      return monitor.scrape();
    },
  );
}
