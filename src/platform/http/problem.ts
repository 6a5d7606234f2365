/** Every error leaves as RFC 9457 problem details. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import type { Logger } from "pino";
import { z } from "zod";
import { codeOf, InputError, messageOf, NotFoundError, TransientError, UsageError } from "../../core/errors.ts";
import { damagedFileOf } from "../store/damage.ts";
import { BODY_BYTES, UPLOAD_BODY_BYTES, UPLOAD_BYTES } from "./limits.ts";
import type { Problem } from "./schemas.ts";

export const PROBLEM_TYPE = "application/problem+json";

/** An error that only HTTP has a word for. */
export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The operations word their advice for the command line. */
const FIELD_OF_FLAG = new Map([
  ["--zone-field", "zone_field"],
  ["--layer", "layer"],
  ["--crs", "crs"],
  ["--encoding", "encoding"],
  ["--from", "from"],
  ["--to", "to"],
  ["--product", "product"],
  ["--requester-pays", "requester_pays"],
  ["--no-check", '"check": false'],
]);

/** A wrong polygon can have a fault at every vertex, and the first few show what is amiss. */
const MOST_FIELDS_NAMED = 20;

/** Too large a number for its column: no row has it. */
const OUT_OF_RANGE = "22003";

function problem(status: number, detail: string): Problem {
  return { type: "about:blank", title: STATUS_CODES[status] ?? "Error", status, detail };
}

function inApiWords(message: string): string {
  return message
    .replace(", or use --bbox", "")
    .replace(/(?<=^|\s)--[a-z-]+/g, (flag) => FIELD_OF_FLAG.get(flag) ?? flag);
}

function invalid({ issues }: z.ZodError): Problem {
  const errors = issues.slice(0, MOST_FIELDS_NAMED).map(({ path, message }) => ({
    field: path.join("."),
    detail: message.replace(/\.?$/, "."),
  }));
  const detail = errors.map(({ field, detail }) => (field ? `${field}: ${detail}` : detail)).join(" ");
  return { ...problem(400, detail), errors };
}

export function tooLarge(isUpload: boolean): string {
  return isUpload
    ? `A boundary may have at most ${UPLOAD_BYTES / 1e6} MB. Zip or simplify it, or use \`leafwatch add\`.`
    : `A body may have at most ${BODY_BYTES / 1e6} MB.`;
}

/** Undefined for a fault of the server's own, whose cause is for the log alone. */
function problemOf(error: unknown, request: FastifyRequest): Problem | undefined {
  if (error instanceof HttpError) {
    return problem(error.status, error.message);
  }
  if (error instanceof z.ZodError) {
    return invalid(error);
  }
  if (error instanceof InputError) {
    const status = error instanceof NotFoundError ? 404 : error instanceof UsageError ? 400 : 422;
    return problem(status, inApiWords(error.message));
  }
  if (damagedFileOf(error)) {
    return problem(503, "A stored file that this needs is damaged, and is being made again. Try again later.");
  }
  if (error instanceof TransientError) {
    return problem(503, error.message);
  }
  switch (codeOf(error)) {
    case "FST_ERR_CTP_BODY_TOO_LARGE":
      return problem(413, tooLarge(request.routeOptions.bodyLimit === UPLOAD_BODY_BYTES));
    case "FST_ERR_CTP_INVALID_MEDIA_TYPE":
      return problem(415, "Send the body as JSON, with `Content-Type: application/json`.");
    case "FST_ERR_BAD_URL":
      return problem(400, "The URL is not rightly percent-encoded.");
    case OUT_OF_RANGE:
      return problem(404, "Nothing has so large a number.");
  }
  const { statusCode = 500 } = error as Partial<FastifyError>;
  return statusCode >= 400 && statusCode < 500 && codeOf(error)?.startsWith("FST_")
    ? problem(statusCode, messageOf(error))
    : undefined;
}

export function problemSender(log: Logger): (error: unknown, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const known = problemOf(error, request);
    if (!known && !reply.raw.destroyed) {
      // The route's pattern and not the URL, which may hold a token.
      log.error({ err: error }, `${request.method} ${request.routeOptions.url} failed: ${messageOf(error)}`);
    }
    const answer = known ?? problem(500, "The server failed. Its log has the cause.");
    for (const header of ["etag", "content-disposition", "content-length"]) {
      reply.removeHeader(header);
    }
    reply.code(answer.status).header("cache-control", "no-store").type(PROBLEM_TYPE).send(JSON.stringify(answer));
  };
}

/** For what is not even HTTP, or whose headers are too long or too slow. */
export function refuseConnection(error: Error, socket: Socket): void {
  const status = { HPE_HEADER_OVERFLOW: 431, ERR_HTTP_REQUEST_TIMEOUT: 408 }[codeOf(error) ?? ""] ?? 400;
  const body = JSON.stringify(problem(status, "The request could not be read."));
  if (socket.writable) {
    const head = [`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, `Content-Type: ${PROBLEM_TYPE}`, "Connection: close"];
    socket.write(`${head.join("\r\n")}\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
  }
  socket.destroy();
}
