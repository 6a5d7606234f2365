/** Amazon's client builds and signs the requests. They travel as all others do, with the same limits and guards. */
import { Readable } from "node:stream";
import type { S3Client } from "@aws-sdk/client-s3";
import { quietS3Client } from "./aws.ts";
import { exchange } from "./exchange.ts";

export interface ClientPlan {
  endpoint: string | undefined;
  region: string;
  signed: boolean;
  publicOnly: boolean;
  /** As `hostOf` names it. */
  host: string | undefined;
}

interface SdkRequest {
  method: string;
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string>;
  headers: Record<string, string>;
  body?: string;
}

/** Above the largest scene list and the largest range that is asked for. */
export const MOST_S3_BYTES = 2 ** 28;

const clients = new Map<string, S3Client>();

function urlOf({ protocol, hostname, port, path, query = {} }: SdkRequest): URL {
  const pairs = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join("="));
  return new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}${path}?${pairs.join("&")}`);
}

async function handle(request: SdkRequest, { publicOnly, host }: ClientPlan): Promise<{ response: object }> {
  const url = urlOf(request);
  const { method, headers, body } = request;
  const name = url.origin + url.pathname;
  const reply = await exchange({ name, url, host, method, headers, body, publicOnly, mostBytes: MOST_S3_BYTES });
  return { response: { statusCode: reply.status, headers: reply.headers, body: Readable.from([reply.body]) } };
}

export function s3Client(plan: ClientPlan): S3Client {
  const key = JSON.stringify(plan);
  const client =
    clients.get(key) ??
    quietS3Client({
      endpoint: plan.endpoint,
      region: plan.region,
      forcePathStyle: plan.endpoint !== undefined,
      maxAttempts: 1,
      responseChecksumValidation: "WHEN_REQUIRED",
      requestHandler: { handle: (request: SdkRequest) => handle(request, plan) },
      ...(!plan.signed && {
        credentials: { accessKeyId: "", secretAccessKey: "" },
        signer: { sign: async (request) => request },
      }),
    });
  clients.set(key, client);
  return client;
}
