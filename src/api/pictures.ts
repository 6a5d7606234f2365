import type { FastifyReply } from "fastify";
import { digestOf } from "../digest.ts";
import type { Drawing } from "../pipeline/tasks/draw-map.ts";
import type { Backend } from "./api.ts";
import { isUnchanged } from "./etag.ts";
import { answers, BYTES } from "./openapi.ts";

export const PNG_ANSWERS = answers({ "image/png": BYTES });

/** The ETag names what the picture is drawn from, so one that the client has is not drawn again. */
export async function sendDrawing(reply: FastifyReply, backend: Backend, drawing: Drawing): Promise<FastifyReply> {
  if (isUnchanged(reply, digestOf(backend.version, drawing))) {
    return reply.send();
  }
  const png = await backend.painter.for(reply)("drawMap", drawing);
  return reply.type("image/png").send(Buffer.from(png.buffer, png.byteOffset, png.length));
}
