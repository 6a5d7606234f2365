/** Lists and reads buckets. Each is tried unsigned first, so a public one never starts a search for credentials. */
import { GetObjectCommand, ListObjectsV2Command, type S3Client } from "@aws-sdk/client-s3";
import { DeniedError, InputError, TransientError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import type { Asset } from "../../core/products/granule.ts";
import { type HttpReply, isBusy } from "./exchange.ts";
import { hostOf } from "./host.ts";
import { RANGE_NOT_SATISFIABLE } from "./request.ts";
import { RetryableError, withRetries } from "./retry.ts";
import { requireConsentToPay, s3Endpoint } from "./s3-access.ts";
import { type ClientPlan, MOST_S3_BYTES, s3Client } from "./s3-client.ts";
import { splitS3 } from "./url.ts";

export interface S3Page {
  files: Asset[];
  /** The names of the folders within the prefix, if it was listed by folder. */
  folders: string[];
}

interface S3Error extends Error {
  $metadata?: { httpStatusCode?: number };
  $response?: { headers?: Record<string, string | undefined> };
}

/** Where the open Landsat, MODIS and Sentinel-2 buckets lie. Amazon names any other bucket's region in its reply. */
const USUAL_REGION = "us-west-2";

/** Stores differ in what they answer a stranger. */
const DENIALS = [400, 401, 403];

const BAD_CREDENTIALS = /Token|InvalidAccessKeyId|SignatureDoesNotMatch|RequestTimeTooSkewed/;

const SET_CREDENTIALS = "Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE.";

/** What has been learnt of each bucket: its region, and whether it wants a signature. */
const learnt = new Map<string, ClientPlan>();

function firstPlan(href: string, access: Access): ClientPlan {
  const { env } = process;
  const endpoint = s3Endpoint(access);
  const region = endpoint ? env.AWS_REGION || env.AWS_DEFAULT_REGION || "us-east-1" : USUAL_REGION;
  // The environment's endpoint may be the tile store's, which a public catalog has no business naming buckets on.
  const strayed = access.listedOn === "public" && endpoint !== undefined && !access.endpoint;
  const publicOnly = access.publicOnly === true || strayed;
  const host = hostOf({ href, access }) ?? undefined;
  return { endpoint, region, signed: access.requesterPays === true, publicOnly, host };
}

function betterPlan(plan: ClientPlan, error: S3Error, access: Access): ClientPlan | undefined {
  const region = error.$response?.headers?.["x-amz-bucket-region"];
  if (region && region !== plan.region && /^[a-z\d-]+$/.test(region)) {
    return { ...plan, region };
  }
  const maySign = !plan.signed && !access.unsigned;
  return maySign && DENIALS.includes(error.$metadata?.httpStatusCode ?? 0) ? { ...plan, signed: true } : undefined;
}

/** The library's own message is left out, as it may quote a token. */
function faultOf(href: string, error: S3Error, signed: boolean, needed: boolean): Error {
  const status = error.$metadata?.httpStatusCode;
  if (error instanceof RetryableError || error instanceof InputError || error instanceof TransientError) {
    return error;
  }
  if (error.name === "CredentialsProviderError" || error.name === "TokenProviderError") {
    const message = `${href} is not public, and no valid AWS credentials were found. ${SET_CREDENTIALS}`;
    // S3 also denies a stranger a file that does not exist, and no credentials will bring that back.
    return needed ? new TransientError(message) : new DeniedError(message);
  }
  const answer = `S3 answered ${status ?? "nothing"} (${error.name})`;
  if (status === undefined || status < 300 || isBusy(status) || error.name === "RequestTimeout") {
    return new RetryableError(`${href} cannot be read just now: ${answer}.`);
  }
  if (BAD_CREDENTIALS.test(error.name)) {
    return new TransientError(
      `${href} cannot be read: ${answer}, so the credentials are wrong or old. ${SET_CREDENTIALS}`,
    );
  }
  const denial = signed
    ? "Check that the credentials may read it. If the requester pays, add the source with --requester-pays."
    : "It is not public: add the source at the command line, with credentials and without --unsigned.";
  return new DeniedError(
    `${href} cannot be read: ${answer}. ${DENIALS.includes(status) ? denial : "Check the address."}`,
  );
}

/** `exists` says that the address is known to be right, so that a denial can only be for want of credentials. */
function inBucket<Result>(
  href: string,
  access: Access,
  exists: boolean,
  send: (client: S3Client) => Promise<Result>,
): Promise<Result> {
  requireConsentToPay(href, access);
  const first = firstPlan(href, access);
  const key = JSON.stringify([splitS3(href).bucket, first, access.unsigned]);
  // Two changes of plan are all that can help: the region, and the signature.
  const tryPlan = async (plan: ClientPlan, changesLeft: number): Promise<Result> => {
    try {
      const result = await send(s3Client(plan));
      learnt.set(key, plan);
      return result;
    } catch (thrown) {
      const better = changesLeft > 0 && betterPlan(plan, thrown as S3Error, access);
      if (better) {
        return tryPlan(better, changesLeft - 1);
      }
      throw faultOf(href, thrown as S3Error, plan.signed, exists || first.signed);
    }
  };
  return withRetries(() => tryPlan(learnt.get(key) ?? first, 2));
}

function addressOf(href: string, access: Access): { Bucket: string; RequestPayer?: "requester" } {
  return { Bucket: splitS3(href).bucket, RequestPayer: access.requesterPays ? "requester" : undefined };
}

/** An object, or the `range` of it that an HTTP header names, as the reply that a web server would give. */
export function getObject({ href, stamp, access = {} }: Asset, range?: string): Promise<HttpReply> {
  return inBucket(href, access, stamp !== undefined, async (client): Promise<HttpReply> => {
    try {
      const reply = await client.send(
        new GetObjectCommand({ ...addressOf(href, access), Key: splitS3(href).key, Range: range }),
      );
      const body = (await reply.Body?.transformToByteArray()) ?? new Uint8Array();
      const headers = { etag: reply.ETag, "content-range": reply.ContentRange };
      return { status: reply.ContentRange ? 206 : 200, headers, body, cut: body.length >= MOST_S3_BYTES };
    } catch (thrown) {
      if ((thrown as S3Error).$metadata?.httpStatusCode === RANGE_NOT_SATISFIABLE) {
        return { status: RANGE_NOT_SATISFIABLE, headers: {}, body: new Uint8Array(), cut: false };
      }
      throw thrown;
    }
  });
}

/** The keys that start with `prefix`, an `s3://` address, in order. `after` is what follows the prefix in a key. */
export async function* listObjects(
  prefix: string,
  access: Access,
  options: { byFolder?: boolean; after?: string } = {},
): AsyncIterable<S3Page> {
  const { bucket, key } = splitS3(prefix);
  const query = {
    ...addressOf(prefix, access),
    Prefix: key,
    Delimiter: options.byFolder ? "/" : undefined,
    StartAfter: options.after && key + options.after,
  };
  let token: string | undefined;
  do {
    const input = { ...query, ContinuationToken: token };
    const page = await inBucket(prefix, access, true, (client) => client.send(new ListObjectsV2Command(input)));
    token = page.IsTruncated ? page.NextContinuationToken : undefined;
    if (page.IsTruncated === undefined || (page.IsTruncated && (!token || token === input.ContinuationToken))) {
      throw new InputError(`${prefix} cannot be listed: the server does not answer as S3 does. Check the endpoint.`);
    }
    yield {
      files: (page.Contents ?? []).map(({ Key, Size, ETag }) => ({
        href: `s3://${bucket}/${Key}`,
        stamp: `${Size}:${ETag}`,
      })),
      folders: (page.CommonPrefixes ?? []).map(({ Prefix = "" }) => Prefix.slice(key.length, -1)),
    };
  } while (token);
}
