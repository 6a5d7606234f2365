import type { FastifyReply } from "fastify";

/** Tags the answer, and has clients ask again each time. True, with 304 set, if the client already has it. */
export function isUnchanged(reply: FastifyReply, tag: string): boolean {
  reply.header("etag", `"${tag}"`).header("cache-control", "private, no-cache");
  const unchanged = reply.request.headers["if-none-match"]?.includes(`"${tag}"`) ?? false;
  if (unchanged) {
    reply.code(304);
  }
  return unchanged;
}
