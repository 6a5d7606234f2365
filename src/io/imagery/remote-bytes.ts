/** A file on a web server or in S3, read by ranges. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, messageOf, TransientError } from "../../core/errors.ts";
import type { Asset } from "../../core/products/granule.ts";
import type { HttpReply } from "../net/exchange.ts";
import { RANGE_NOT_SATISFIABLE, requestUrl, type WebRequest } from "../net/request.ts";
import { signerOf } from "../net/signing.ts";
import { isS3, shownUrl } from "../net/url.ts";
import { type ByteRange, type ByteSource, memoryBytes } from "./byte-source.ts";
import { openFileBytes } from "./file-bytes.ts";
import { readJoined } from "./joined-ranges.ts";
import { cachedHead, cachedRanges, forgetHead } from "./remote-cache.ts";

/** Holds the header and block tables of a cloud-optimised Landsat or Sentinel-2 band. GDAL asks for as much. */
const FIRST_BYTES = 16 * 1024;

/** Less than a slow line carries while one more request waits for its answer. */
const JOINED_GAP = 2 ** 15;

/** The most that is downloaded from a server that ignores ranges: several times a Sentinel-2 band. */
const MOST_WHOLE_BYTES = 2 ** 30;

function webRequest(asset: Asset, headers: Record<string, string>, mostBytes: number): WebRequest {
  const { href, access = {} } = asset;
  return { href, access, sign: signerOf(asset), headers: { "accept-encoding": "identity", ...headers }, mostBytes };
}

async function fetchRange(asset: Asset, { offset, length }: ByteRange): Promise<HttpReply> {
  const range = `bytes=${offset}-${offset + length - 1}`;
  if (isS3(asset.href)) {
    return (await import("../net/s3.ts")).getObject(asset, range);
  }
  return requestUrl(webRequest(asset, { range }, length));
}

/** Where a reply's body starts in the file, and the file's size: NaN if the reply does not tell. */
function extentOf({ status, headers, body, cut }: HttpReply): { start: number; size: number } {
  if (status === 200) {
    return { start: 0, size: cut ? Number(headers["content-length"]) : body.length };
  }
  const [, start, size] = /^bytes (\d+)-\d+\/(\d+)$/.exec(headers["content-range"] ?? "") ?? [];
  return { start: Number(start), size: Number(size) };
}

/** One version of a remote file. Its bytes are never mixed with those of another. */
class RemoteFile {
  readonly #asset: Asset;
  readonly #name: string;
  readonly #first: HttpReply;
  #folder: string | undefined;
  #copy: Promise<ByteSource> | undefined;

  constructor(asset: Asset, first: HttpReply) {
    this.#asset = asset;
    this.#name = shownUrl(asset.href);
    this.#first = first;
  }

  async read(range: ByteRange): Promise<Uint8Array> {
    if (this.#copy || (this.#first.status === 200 && this.#first.cut)) {
      return (await (await this.copy()).read([range]))[0];
    }
    const reply = await fetchRange(this.#asset, range);
    this.#requireUnchanged(reply);
    const skip = range.offset - extentOf(reply).start;
    const bytes = skip >= 0 ? reply.body.subarray(skip, skip + range.length) : new Uint8Array();
    if (bytes.length === range.length) {
      return bytes;
    }
    if (reply.status === 200 || bytes.length === 0) {
      return (await (await this.copy()).read([range]))[0];
    }
    // Some servers give no more than a set size at once.
    const rest = await this.read({ offset: range.offset + bytes.length, length: range.length - bytes.length });
    return Buffer.concat([bytes, rest]);
  }

  /** The whole file, for a server that ignores ranges. It is kept on disk, since many files are open at once. */
  copy(): Promise<ByteSource> {
    this.#copy ??= this.#download();
    return this.#copy;
  }

  async close(): Promise<void> {
    await this.#copy?.then((copy) => copy.close()).catch(() => {});
    if (this.#folder) {
      await rm(this.#folder, { recursive: true, force: true });
    }
  }

  async #download(): Promise<ByteSource> {
    const tooLarge = new InputError(
      `${this.#name} is too large to fetch whole, and its server ignores ranges. Download it to a folder.`,
    );
    if (extentOf(this.#first).size > MOST_WHOLE_BYTES || isS3(this.#asset.href)) {
      throw tooLarge;
    }
    this.#folder = await mkdtemp(join(tmpdir(), "leafwatch-download-")).catch((thrown) => {
      throw new TransientError(`${this.#name} cannot be downloaded just now: ${messageOf(thrown)}`);
    });
    const saveTo = join(this.#folder, "file");
    const reply = await requestUrl({ ...webRequest(this.#asset, {}, MOST_WHOLE_BYTES), saveTo });
    if (reply.cut) {
      throw tooLarge;
    }
    this.#requireUnchanged({ ...reply, cut: true });
    return openFileBytes(saveTo, FIRST_BYTES);
  }

  #requireUnchanged(reply: HttpReply): void {
    const marks = (one: HttpReply): unknown[] => [
      extentOf(one).size || undefined,
      one.headers.etag?.replace(/^W\//, "") ?? one.headers["last-modified"],
    ];
    const before = marks(this.#first);
    const differs = marks(reply).some((mark, at) => mark !== undefined && (before[at] ?? mark) !== mark);
    if (differs || reply.status === RANGE_NOT_SATISFIABLE) {
      forgetHead(this.#asset);
      throw new TransientError(`${this.#name} changed while it was being read.`);
    }
  }
}

export async function openRemoteBytes(asset: Asset): Promise<ByteSource> {
  const name = shownUrl(asset.href);
  const first = await cachedHead(asset, FIRST_BYTES, () => fetchRange(asset, { offset: 0, length: FIRST_BYTES }));
  if (first.status === RANGE_NOT_SATISFIABLE) {
    return memoryBytes(name, new Uint8Array());
  }
  if (first.status === 200 && !first.cut) {
    return memoryBytes(name, first.body);
  }
  const file = new RemoteFile(asset, first);
  const close = (): Promise<void> => file.close();
  try {
    const { start, size } = extentOf(first);
    if (start !== 0 || Number.isNaN(size)) {
      return { ...(await file.copy()), name, close };
    }
    const length = Math.min(size, FIRST_BYTES);
    const head = first.body.length >= length ? first.body.subarray(0, length) : await file.read({ offset: 0, length });
    const read = cachedRanges(asset, first, (ranges) => readJoined(ranges, JOINED_GAP, (range) => file.read(range)));
    return { name, size, head, read, close };
  } catch (thrown) {
    await close();
    throw thrown;
  }
}
