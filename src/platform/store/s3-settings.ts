import type { S3ClientConfig } from "@aws-sdk/client-s3";
import { InputError } from "../../core/errors.ts";

export interface S3Settings {
  name: string;
  /** Empty, or ending in a slash. */
  prefix: string;
  /** The longest that one operation may take, with its retries. */
  timeoutMs: number;
  config: S3ClientConfig;
}

/** Time for the largest pack at about 1 Mbit/s. */
const DEFAULT_TIMEOUT_MS = 120_000;

/** A connection that is silent for this long is given up, which leaves time to try another. */
const SILENCE_MS = 30_000;

export function s3Settings(url: string, env: NodeJS.ProcessEnv): S3Settings {
  const [, name, path] = url.match(/^s3:\/\/([\w.-]+)(\/.*)?$/i) ?? [];
  if (!name) {
    throw new InputError(
      "LEAFWATCH_STORE must look like s3://bucket/prefix. A server's address goes in AWS_ENDPOINT_URL.",
    );
  }
  const folders = (path ?? "").split("/").filter(Boolean);
  const endpoint = endpointOf(env);
  return {
    name,
    prefix: folders.map((folder) => `${folder}/`).join(""),
    timeoutMs: timeoutOf(env.LEAFWATCH_STORE_TIMEOUT_MS),
    config: {
      endpoint,
      // A server of one's own seldom has a host name for each bucket.
      forcePathStyle: endpoint !== undefined,
      region: env.AWS_REGION || env.AWS_DEFAULT_REGION || "us-east-1",
      followRegionRedirects: endpoint === undefined,
      credentials: credentialsOf(env),
      // Many compatible stores refuse the newer checksums. Uploads are signed with their hash, and records carry a CRC.
      requestChecksumCalculation: "WHEN_REQUIRED",
      responseChecksumValidation: "WHEN_REQUIRED",
      requestHandler: { socketTimeout: SILENCE_MS },
    },
  };
}

function endpointOf(env: NodeJS.ProcessEnv): string | undefined {
  const endpoint = env.LEAFWATCH_STORE_ENDPOINT || env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined;
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    const name = env.LEAFWATCH_STORE_ENDPOINT ? "LEAFWATCH_STORE_ENDPOINT" : "AWS_ENDPOINT_URL";
    throw new InputError(`The S3 endpoint is "${endpoint}". Set ${name} to a URL, such as http://store:9000.`);
  }
  return endpoint;
}

/** Undefined leaves the search to the library, which knows profiles and roles. */
function credentialsOf(env: NodeJS.ProcessEnv): S3ClientConfig["credentials"] {
  // The store's own keys leave Amazon's variables free for the sources.
  const family = env.LEAFWATCH_STORE_ACCESS_KEY_ID || env.LEAFWATCH_STORE_SECRET_ACCESS_KEY ? "LEAFWATCH_STORE" : "AWS";
  const accessKeyId = env[`${family}_ACCESS_KEY_ID`];
  const secretAccessKey = env[`${family}_SECRET_ACCESS_KEY`];
  if (accessKeyId && secretAccessKey) {
    return { accessKeyId, secretAccessKey, sessionToken: env[`${family}_SESSION_TOKEN`] || undefined };
  }
  if (accessKeyId || secretAccessKey) {
    throw new InputError(`Set both ${family}_ACCESS_KEY_ID and ${family}_SECRET_ACCESS_KEY, or neither.`);
  }
  return undefined;
}

function timeoutOf(text: string | undefined): number {
  if (text && !/^[1-9]\d{0,8}$/.test(text)) {
    throw new InputError(`LEAFWATCH_STORE_TIMEOUT_MS is "${text}". Use a whole number of milliseconds.`);
  }
  return text ? Number(text) : DEFAULT_TIMEOUT_MS;
}
