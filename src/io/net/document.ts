/** Reads whole the small files that describe imagery: STAC documents, scene lists and tokens. */
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { InputError } from "../../core/errors.ts";
import { readBytes } from "../table/text.ts";
import { requestUrl, type WebRequest } from "./request.ts";
import { isHttp, isS3, requireRemote, shownUrl } from "./url.ts";

export type DocumentRequest = Pick<WebRequest, "href" | "access" | "method" | "body" | "ownHeaders">;

export interface Document {
  /** Where it was found, after redirects: the base of its relative links. */
  href: string;
  bytes: Uint8Array;
}

/** A page of 100 items has about 2 MB, and a year's MODIS scene list 15 MB. */
const MOST_MEGABYTES = 100;
const MOST_BYTES = MOST_MEGABYTES * 1e6;

async function fetchDocument(request: DocumentRequest): Promise<Document> {
  const { href, access, body } = request;
  if (isHttp(href)) {
    const headers = { "accept-encoding": "gzip", ...(body && { "content-type": "application/json" }) };
    const reply = await requestUrl({ ...request, headers, mostBytes: MOST_BYTES + 1 });
    return { href: reply.url.href, bytes: reply.body };
  }
  if (isS3(href)) {
    const { getObject } = await import("./s3.ts");
    return { href, bytes: (await getObject({ href, access })).body };
  }
  requireRemote(href, access);
  return { href, bytes: await readBytes(href, href) };
}

export async function readDocument(request: DocumentRequest): Promise<Document> {
  const { href, bytes } = await fetchDocument(request);
  const refuse = (): never => {
    throw new InputError(
      `${shownUrl(request.href)} is damaged, or larger than ${MOST_MEGABYTES} MB: give a smaller list.`,
    );
  };
  if (bytes.length > MOST_BYTES) {
    refuse();
  }
  const packed = bytes[0] === 0x1f && bytes[1] === 0x8b;
  return {
    href,
    bytes: packed ? await promisify(gunzip)(bytes, { maxOutputLength: MOST_BYTES }).catch(refuse) : bytes,
  };
}

/** Undefined if it is not JSON. */
export function jsonOf({ bytes }: Document): unknown {
  const mark = Buffer.from(bytes.subarray(0, 2)).toString("hex");
  try {
    return JSON.parse(new TextDecoder({ fffe: "utf-16le", feff: "utf-16be" }[mark] ?? "utf-8").decode(bytes));
  } catch {
    return undefined;
  }
}
