/** The server itself: its settings, and signing in. */
import type { FastifyRequest } from "fastify";
import { type Api, type Backend, V1 } from "../../platform/http/api.ts";
import { UPLOAD_BYTES } from "../../platform/http/limits.ts";
import { answers, NO_CONTENT } from "../../platform/http/openapi.ts";
import { HttpError } from "../../platform/http/problem.ts";
import { findToken, sessionCookie } from "../../platform/http/tokens.ts";
import { Session, SessionInput, Settings } from "../schemas.ts";

const tags = ["server"];
const config = { access: "public" } as const;

function isSecure({ headers, baseUrl }: FastifyRequest): boolean {
  return (headers.origin ?? baseUrl).startsWith("https:");
}

export function serverRoutes(api: Api, { policy, version }: Backend): void {
  api.get(
    `${V1}/settings`,
    {
      schema: {
        tags,
        operationId: "getSettings",
        summary: "The version, the base map, and what this request's token may do",
        response: answers(Settings),
      },
    },
    async ({ role }): Promise<Settings> => ({
      version,
      basemap: policy.basemap ? { url: policy.basemap.url, attribution: policy.basemap.attribution } : null,
      token_required: policy.tokens.length > 0,
      can_write: role === "write",
      local_sources: policy.sourceRoot !== undefined,
      local_source_root: role === "write" ? (policy.sourceRoot ?? null) : null,
      private_addresses: policy.privateAddresses,
      max_upload_bytes: UPLOAD_BYTES,
    }),
  );

  api.get(
    `${V1}/session`,
    {
      config,
      schema: { tags, operationId: "getSession", summary: "Whether to sign in", response: answers(Session) },
    },
    async ({ role }): Promise<Session> => ({ can_read: role !== undefined, can_write: role === "write" }),
  );

  api.post(
    `${V1}/session`,
    {
      config,
      schema: {
        tags,
        operationId: "signIn",
        summary: "Trade a token for a cookie, with which a browser can load tiles and events",
        body: SessionInput,
        response: answers(Session),
      },
    },
    async (request, reply): Promise<Session> => {
      if (policy.tokens.length === 0) {
        return { can_read: true, can_write: true };
      }
      const token = findToken(policy, request.body.token);
      if (!token) {
        reply.header("www-authenticate", 'Bearer realm="Leafwatch"');
        throw new HttpError(401, "That is not this server's token.");
      }
      reply.header("set-cookie", sessionCookie(token, isSecure(request)));
      return { can_read: true, can_write: token.role === "write" };
    },
  );

  api.delete(
    `${V1}/session`,
    { config, schema: { tags, operationId: "signOut", summary: "Drop the cookie", response: NO_CONTENT } },
    (request, reply) =>
      reply
        .code(204)
        .header("set-cookie", sessionCookie(undefined, isSecure(request)))
        .send(),
  );
}
