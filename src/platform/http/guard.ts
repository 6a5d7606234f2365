/** Every request passes here before its body is read. A route needs a token unless it says that it is public. */
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Api } from "./api.ts";
import { LONGEST_URL } from "./limits.ts";
import { isLoopback, type Policy } from "./policy.ts";
import { HttpError } from "./problem.ts";
import { type Role, roleOf } from "./tokens.ts";

declare module "fastify" {
  interface FastifyContextConfig {
    /** By default `read` for GET and HEAD, and otherwise `write`. */
    access?: "public" | Role;
  }
  interface FastifyRequest {
    role: Role | undefined;
    /** Where this request reached the server, with no slash at the end. */
    baseUrl: string;
    /** The token in the query, which links must carry on. */
    queryToken: string | undefined;
  }
}

/** The address in a `Host` header, if that is all that it holds. */
function addressOf({ headers }: FastifyRequest): URL | undefined {
  const text = `${headers["x-forwarded-proto"] === "https" ? "https" : "http"}://${headers.host}`;
  return /^[\w.:[\]-]+$/.test(headers.host ?? "") && URL.canParse(text) ? new URL(text) : undefined;
}

/** A foreign name on loopback is a web page that has pointed its own name here (DNS rebinding). */
function baseUrlOf(request: FastifyRequest, { loopback, tokens, publicUrl }: Policy): string {
  const address = addressOf(request);
  const published = publicUrl === undefined ? undefined : new URL(publicUrl);
  const isPublished = published !== undefined && address?.hostname === published.hostname;
  if (!address || (loopback && !isLoopback(address.hostname) && !(isPublished && tokens.length > 0))) {
    throw new HttpError(
      403,
      "This server does not answer to that host name. Behind a proxy, set LEAFWATCH_PUBLIC_URL and LEAFWATCH_TOKEN.",
    );
  }
  const { origin } = request.headers;
  const fromPublished = tokens.length > 0 && origin === published?.origin;
  if (origin !== undefined && !fromPublished && origin.replace(/^https?:\/\//, "") !== address.host) {
    throw new HttpError(403, "Pages of other sites may not use this server. Behind a proxy, set LEAFWATCH_PUBLIC_URL.");
  }
  // A proxy may pass on its own name for the server in place of the public one.
  const proxied = isPublished ? !isLoopback(address.hostname) : "x-forwarded-for" in request.headers;
  return publicUrl && proxied ? publicUrl : address.origin;
}

/** It is taken out, so that no route's schema and no message has to know of it. */
function takeQueryToken(request: FastifyRequest): string | undefined {
  const query = (request.query ?? {}) as Record<string, unknown>;
  const { token } = query;
  delete query.token;
  return typeof token === "string" ? token : undefined;
}

export function accessOf(method: string, declared?: "public" | Role): "public" | Role {
  return declared ?? (method === "GET" || method === "HEAD" ? "read" : "write");
}

function requireRole(request: FastifyRequest, reply: FastifyReply): void {
  const needed = request.is404 ? "public" : accessOf(request.method, request.routeOptions.config.access);
  if (needed !== "public" && !request.role) {
    // Basic makes a GIS ask for the token, but would make a browser put its own box over the dashboard.
    reply.header("www-authenticate", `${request.url.startsWith("/ogc") ? "Basic" : "Bearer"} realm="Leafwatch"`);
    throw new HttpError(401, "This needs a valid token. Sign in, or send it as `Authorization: Bearer TOKEN`.");
  }
  if (needed === "write" && request.role !== "write") {
    throw new HttpError(403, "This needs LEAFWATCH_TOKEN. The read-only token, and any token in a URL, can only read.");
  }
}

export function guard(api: Api, policy: Policy): void {
  api.decorateRequest("role", undefined);
  api.decorateRequest("baseUrl", "");
  api.decorateRequest("queryToken", undefined);
  api.addHook("onRequest", async (request, reply) => {
    reply.headers({
      "x-content-type-options": "nosniff",
      "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
      "cross-origin-resource-policy": "same-origin",
      "referrer-policy": "strict-origin",
      "cache-control": "no-store",
    });
    if (request.url.length > LONGEST_URL) {
      throw new HttpError(414, `A URL may have at most ${LONGEST_URL} characters.`);
    }
    request.baseUrl = baseUrlOf(request, policy);
    request.queryToken = takeQueryToken(request);
    request.role = roleOf(policy, request.headers, request.queryToken);
    requireRole(request, reply);
  });
}
