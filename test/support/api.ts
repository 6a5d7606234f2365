import { request } from "node:http";
import { decode } from "fast-png";
import { expect } from "vitest";
import type { z } from "zod";
import type { StageName } from "../../src/core/stages.ts";
import { Problem } from "../../src/platform/http/schemas.ts";
import type { ServerSettings } from "../../src/platform/http/server.ts";
import { openLeafwatch, type Preparation } from "./leafwatch.ts";

interface Ask {
  method?: string;
  headers?: Record<string, string>;
  /** Sent as JSON, unless it is text already. */
  body?: unknown;
}

/** A client of a server on loopback. It uses `node:http`, as `fetch` would neither set `Host` nor leave a path alone. */
export function clientOf(base: string, usual: Record<string, string> = {}) {
  function ask(target: string, { method = "GET", headers = {}, body }: Ask = {}) {
    const path = target.startsWith(base) ? target.slice(base.length) : target.replace(/^(?!\/)/, "/api/v1/");
    const type = body === undefined ? {} : { "content-type": "application/json" };
    return new Promise<{ status?: number; headers: Record<string, unknown>; bytes: Buffer; text: string }>(
      (resolve, reject) => {
        request(base, { path, method, headers: { ...type, ...usual, ...headers }, agent: false }, async (response) => {
          const bytes = Buffer.concat(await response.toArray());
          resolve({ status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() });
        })
          .on("error", reject)
          .end(typeof body === "string" ? body : JSON.stringify(body));
      },
    );
  }

  return {
    ask,
    /** A success, which must have the fields of its schema and no others. */
    async json<Schema extends z.ZodType>(schema: Schema, target: string, options?: Ask) {
      const { status, text } = await ask(target, options);
      expect(status, text).toBeLessThan(300);
      const parsed = schema.parse(JSON.parse(text));
      expect(parsed).toEqual(JSON.parse(text));
      return parsed;
    },
    /** A refusal, which must be problem details. Gives its status and its sentence. */
    async refusal(target: string, options?: Ask) {
      const { status, headers, text } = await ask(target, options);
      expect(headers["content-type"], text).toMatch(/^application\/problem\+json/);
      const problem = Problem.parse(JSON.parse(text));
      expect(problem.status).toBe(status);
      return `${status} ${problem.detail}`;
    },
    async picture(target: string) {
      const { status, bytes, text } = await ask(target);
      expect(status, text).toBe(200);
      const { width, height, data } = decode(bytes);
      const at = (column: number, row: number) => {
        const start = 4 * (Math.floor(row) * width + Math.floor(column));
        return [...data.subarray(start, start + 4)];
      };
      return { width, height, at };
    },
  };
}

/** As `openLeafwatch`, with a server. */
export async function openServer(server: Partial<ServerSettings> = {}, prepare?: Preparation, stages?: StageName[]) {
  const leafwatch = await openLeafwatch({ stages, server: { host: "127.0.0.1", port: 0, ...server } }, prepare);
  const url = leafwatch.url as string;
  return { ...leafwatch, url, ...clientOf(url) };
}

export type TestServer = Awaited<ReturnType<typeof openServer>>;
