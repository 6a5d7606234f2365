/** Serves the built dashboard: its files by name, and its one page for every other URL that is not the API's. */
import { readFile, stat } from "node:fs/promises";
import { extname, join } from "node:path";
import type { FastifyReply } from "fastify";
import { shortHash } from "../platform/digest.ts";
import type { Api } from "../platform/http/api.ts";
import { isUnchanged } from "../platform/http/etag.ts";
import type { Policy } from "../platform/http/policy.ts";
import { HttpError } from "../platform/http/problem.ts";

const TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".json", "application/json"],
  [".map", "application/json"],
  [".webmanifest", "application/manifest+json"],
  [".txt", "text/plain; charset=utf-8"],
  [".svg", "image/svg+xml"],
  [".png", "image/png"],
  [".ico", "image/x-icon"],
  [".woff2", "font/woff2"],
]);

const NOT_PAGES = /^\/(api|ogc|healthz|metrics|openapi\.json)(\/|$)/;

/** At the top or under /assets, with no step that begins with a dot. Elsewhere, a dot may be part of a region's name. */
const FILE = /^(\/assets(\/[\w-][\w.-]*)*)?\/[\w-][\w.-]*\.\w+$/;

function securityPolicy({ basemap }: Policy): string {
  const sources = basemap ? `'self' ${basemap.origin}` : "'self'";
  return [
    "default-src 'self'",
    `img-src ${sources} data: blob:`,
    `connect-src ${sources}`,
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

async function sendFile(reply: FastifyReply, path: string, missing: string): Promise<Buffer | undefined> {
  const type = TYPES.get(extname(path));
  const facts = await stat(path).catch(() => undefined);
  if (!type || !facts?.isFile()) {
    throw new HttpError(404, missing);
  }
  const bytes = await readFile(path);
  // By content, since npm gives every file of a package the same date.
  return isUnchanged(reply.type(type), shortHash(new Uint8Array(bytes))) ? undefined : bytes;
}

export function serveDashboard(api: Api, policy: Policy, folder: string): void {
  api.setNotFoundHandler(async (request, reply) => {
    const [path] = request.url.split("?");
    if (NOT_PAGES.test(path) || (request.method !== "GET" && request.method !== "HEAD")) {
      throw new HttpError(404, `There is no route ${request.method} ${path}. /openapi.json lists them.`);
    }
    reply.header("content-security-policy", securityPolicy(policy));
    const bytes = FILE.test(path)
      ? await sendFile(reply, join(folder, path), `The dashboard has no file ${path}.`)
      : await sendFile(reply, join(folder, "index.html"), "The dashboard has not been built: run `npm run build`.");
    return reply.send(bytes);
  });
}
