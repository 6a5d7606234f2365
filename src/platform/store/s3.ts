import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
  type S3ServiceException,
} from "@aws-sdk/client-s3";
import { codeOf, messageOf, TransientError } from "../../core/errors.ts";
import { quietS3Client } from "../../io/net/aws.ts";
import { DamageError } from "./damage.ts";
import { type S3Settings, s3Settings } from "./s3-settings.ts";
import type { ByteRange, StoredFile, TileStore } from "./store.ts";

interface Bucket extends S3Settings {
  client: S3Client;
}

/** Keys are removed one to a request, because stores disagree on the checksum that a batch must carry. */
const REMOVALS_AT_ONCE = 16;

/** As many as the library gives a request. */
const BODY_TRIES = 3;

/** `url` is `s3://bucket` or `s3://bucket/prefix`. Nothing is contacted until the store is used. */
export function openS3Store(url: string, env: NodeJS.ProcessEnv): TileStore {
  const settings = s3Settings(url, env);
  const bucket = { ...settings, client: quietS3Client(settings.config) };
  return {
    put: (key, chunks) => putObject(bucket, key, chunks),
    get: (key, range) => getObject(bucket, key, range),
    list: (prefix) => listObjects(bucket, prefix),
    remove: (keys) => removeObjects(bucket, keys),
  };
}

function addressOf(bucket: Bucket, key: string): { Bucket: string; Key: string } {
  return { Bucket: bucket.name, Key: bucket.prefix + key };
}

async function putObject(bucket: Bucket, key: string, chunks: Uint8Array[]): Promise<void> {
  const command = new PutObjectCommand({ ...addressOf(bucket, key), Body: Buffer.concat(chunks) });
  await request(bucket, "write", key, (abortSignal) => bucket.client.send(command, { abortSignal }));
}

/** The library retries only until the headers have come. One body cut short would cost a replay its thousand reads. */
async function download(
  bucket: Bucket,
  command: GetObjectCommand,
  abortSignal: AbortSignal,
  tries: number,
): Promise<{ body: Uint8Array; isPart: boolean }> {
  const reply = await bucket.client.send(command, { abortSignal });
  try {
    return { body: (await reply.Body?.transformToByteArray()) ?? new Uint8Array(), isPart: !!reply.ContentRange };
  } catch (error) {
    if (tries === 1 || abortSignal.aborted) {
      throw error;
    }
    return download(bucket, command, abortSignal, tries - 1);
  }
}

async function getObject(bucket: Bucket, key: string, range?: ByteRange): Promise<Uint8Array> {
  // HTTP has no empty range, and a store answers a malformed one with the whole file.
  const header = range && `bytes=${range.offset}-${range.offset + Math.max(range.length, 1) - 1}`;
  const command = new GetObjectCommand({ ...addressOf(bucket, key), Range: header });
  const bytes = await request(bucket, "read", key, async (abortSignal) => {
    try {
      const { body, isPart } = await download(bucket, command, abortSignal, BODY_TRIES);
      // A proxy may ignore the range.
      return range && !isPart ? body.subarray(range.offset) : body;
    } catch (error) {
      if (statusOf(error) === 416) {
        return new Uint8Array();
      }
      throw error;
    }
  });
  if (range && bytes.length < range.length) {
    throw new DamageError(key, "is cut short");
  }
  // A copy, because a small body lies in Node's shared pool, and callers hand buffers over to worker threads.
  return new Uint8Array(bytes.subarray(0, range?.length));
}

async function* listObjects(bucket: Bucket, prefix: string): AsyncIterable<StoredFile> {
  let token: string | undefined;
  do {
    const query = { Bucket: bucket.name, Prefix: bucket.prefix + prefix, ContinuationToken: token };
    const command = new ListObjectsV2Command(query);
    const page = await request(bucket, "list", prefix, (abortSignal) => bucket.client.send(command, { abortSignal }));
    for (const { Key: key, LastModified: modified, Size: size = 0 } of page.Contents ?? []) {
      // Consoles mark a folder with an empty object whose name ends in a slash.
      if (key && modified && !key.endsWith("/")) {
        yield { key: key.slice(bucket.prefix.length), modified, size };
      }
    }
    token = page.NextContinuationToken;
  } while (token);
}

async function removeObjects(bucket: Bucket, keys: string[]): Promise<void> {
  for (let first = 0; first < keys.length; first += REMOVALS_AT_ONCE) {
    await Promise.all(keys.slice(first, first + REMOVALS_AT_ONCE).map((key) => removeObject(bucket, key)));
  }
}

function removeObject(bucket: Bucket, key: string): Promise<unknown> {
  const command = new DeleteObjectCommand(addressOf(bucket, key));
  return request(bucket, "remove", key, (abortSignal) =>
    bucket.client.send(command, { abortSignal }).catch((error) => {
      // Amazon's S3 is silent about a key that is gone, but not every store is.
      if (error.name !== "NoSuchKey") {
        throw error;
      }
    }),
  );
}

/** One deadline covers the retries and the body, which the library's own time-outs do not. */
async function request<Reply>(
  bucket: Bucket,
  verb: string,
  key: string,
  send: (signal: AbortSignal) => Promise<Reply>,
): Promise<Reply> {
  const signal = AbortSignal.timeout(bucket.timeoutMs);
  try {
    return await send(signal);
  } catch (error) {
    if (error instanceof Error && error.name === "NoSuchKey") {
      throw new DamageError(key, "is missing");
    }
    const what = `Cannot ${verb} s3://${bucket.name}/${bucket.prefix}${key}`;
    throw signal.aborted ? new TransientError(`${what}: no answer in ${bucket.timeoutMs} ms.`) : explain(what, error);
  }
}

function explain(what: string, error: unknown): Error {
  const name = error instanceof Error ? error.name : "";
  const status = statusOf(error) ?? 0;
  const sentence = `${what} (${messageOf(error).replace(/\.$/, "")})`;
  if (name === "NoSuchBucket") {
    return new Error(`${what}, as there is no such bucket: create it, or correct LEAFWATCH_STORE.`);
  }
  if (status >= 500 || status === 429 || status === 408 || /Timeout/.test(name) || codeOf(error)) {
    return new TransientError(`${sentence}.`, { cause: error });
  }
  const advice = "check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_REGION and AWS_ENDPOINT_URL";
  return new Error(`${sentence}: ${advice}.`, { cause: error });
}

/** An error page that is not S3's XML, such as a proxy's, fails in the parser and has a status all the same. */
function statusOf(error: unknown): number | undefined {
  return (error as Partial<S3ServiceException>).$metadata?.httpStatusCode;
}
