import type { FastifyReply } from "fastify";
import { shortHash } from "../../../platform/digest.ts";
import type { Backend } from "../../../platform/http/api.ts";
import { isUnchanged } from "../../../platform/http/etag.ts";
import { answers, BYTES } from "../../../platform/http/openapi.ts";
import type { Drawing } from "../tasks/draw-map.ts";
import { TASKS } from "../tasks/index.ts";

export const PNG_ANSWERS = answers({ "image/png": BYTES });

/** The ETag names what the picture is drawn from, so one that the client has is not drawn again. */
export async function sendDrawing(reply: FastifyReply, backend: Backend, drawing: Drawing): Promise<FastifyReply> {
  if (isUnchanged(reply, shortHash(backend.version, drawing))) {
    return reply.send();
  }
  const png = await backend.mapThread.for(reply)(TASKS.drawMap, drawing);
  return reply.type("image/png").send(Buffer.from(png.buffer, png.byteOffset, png.length));
}
