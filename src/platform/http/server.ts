/** What every port that Leafwatch opens has in common. */
import { fastify } from "fastify";
import type { Logger } from "pino";
import type { z } from "zod";
import { codeOf, InputError } from "../../core/errors.ts";
import type { Api, ZodRequests } from "./api.ts";
import { BODY_BYTES, LONGEST_URL, REQUEST_MS } from "./limits.ts";
import { GEOJSON_TYPE, JSON_TYPE } from "./openapi.ts";
import { problemSender, refuseConnection } from "./problem.ts";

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

/** `flag` is the one that chose the port. */
export async function listen(api: Api, server: ServerSettings, flag: string): Promise<Server> {
  try {
    return { url: await api.listen({ host: server.host, port: server.port }), close: () => api.close() };
  } catch (error) {
    const explain = LISTEN_FAULTS[codeOf(error) ?? ""];
    throw explain ? new InputError(explain(server, flag)) : error;
  }
}
