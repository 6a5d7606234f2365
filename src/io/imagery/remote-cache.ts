/**
 * The heads and blocks of remote files that this thread has fetched lately, or is fetching. Every key holds the way in
 * which the file is reached, so a source never gets bytes that were fetched with rights that it does not have.
 */
import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Asset } from "../../core/products/granule.ts";
import type { HttpReply } from "../net/exchange.ts";
import { numberSetting } from "../net/retry.ts";
import { requestScope } from "../net/scope.ts";
import type { ByteRange } from "./byte-source.ts";

interface Head {
  reply: Promise<HttpReply>;
  askedAt: number;
}

type ReadRanges = (ranges: ByteRange[]) => Promise<Uint8Array[]>;

const DEFAULT_MEGABYTES = 160;

/** Heads have a share of their own, as a sweep of blocks would push them out between `plan` and `ndvi`. */
const HEADS_SHARE = 1 / 5;

/** About what a key and its entry take. */
const ENTRY_BYTES = 512;

/** A file that was changed or closed to us is noticed after this long at the latest, and its memory is given back. */
const KEEP_MS = 600_000;

let caches: { heads: LRUCache<string, Head>; blocks: LRUCache<string, Promise<Uint8Array>> } | undefined;

function openCaches(): NonNullable<typeof caches> {
  const optionsFor = (share: number): { maxSize: number; ttl: number; ttlAutopurge: boolean } => ({
    maxSize: Math.ceil(share * 2 ** 20 * numberSetting("LEAFWATCH_HTTP_CACHE_MB", DEFAULT_MEGABYTES)),
    ttl: KEEP_MS,
    ttlAutopurge: true,
  });
  caches ??= { heads: new LRUCache(optionsFor(HEADS_SHARE)), blocks: new LRUCache(optionsFor(1 - HEADS_SHARE)) };
  return caches;
}

function keyOf({ href, stamp, access = {} }: Asset): string {
  return JSON.stringify([href, stamp, Object.entries(access).sort()]);
}

/**
 * The first reply for a file. One that was asked for before the granule was queued is not used, since the file may
 * have been mended or replaced in between.
 */
export function cachedHead(asset: Asset, length: number, fetch: () => Promise<HttpReply>): Promise<HttpReply> {
  const { cachedSince } = requestScope();
  if (cachedSince === undefined) {
    return fetch();
  }
  const { heads } = openCaches();
  const key = keyOf(asset);
  const known = heads.get(key);
  if (known && known.askedAt > cachedSince) {
    return known.reply;
  }
  const head = { askedAt: Date.now(), reply: fetch() };
  heads.set(key, head, { size: length + ENTRY_BYTES });
  head.reply.catch(() => heads.peek(key) === head && heads.delete(key));
  return head.reply;
}

export function forgetHead(asset: Asset): void {
  caches?.heads.delete(keyOf(asset));
}

/** Names one content of a file. Where the server gives no mark of that, blocks are shared only under one head. */
function versionOf(asset: Asset, { headers, body }: HttpReply, askedAt: number): string {
  const marks = [headers.etag ?? headers["last-modified"] ?? askedAt, headers["content-range"]];
  return createHash("sha256").update(keyOf(asset)).update(JSON.stringify(marks)).update(body).digest("base64");
}

/** As `read`, but each range is fetched once. Readers ask for whole blocks, so the same block is the same range. */
export function cachedRanges(asset: Asset, first: HttpReply, read: ReadRanges): ReadRanges {
  if (requestScope().cachedSince === undefined) {
    return read;
  }
  const { heads, blocks } = openCaches();
  const askedAt = heads.peek(keyOf(asset))?.askedAt ?? Math.random();
  let version: string | undefined;
  return (ranges) => {
    version ??= versionOf(asset, first, askedAt);
    const keys = ranges.map(({ offset, length }) => `${version} ${offset} ${length}`);
    const known = keys.map((key) => blocks.get(key));
    const absent = ranges.filter((_, at) => !known[at]);
    const fetched = absent.length > 0 ? read(absent) : Promise.resolve([]);
    let next = 0;
    const fetchedAt = (at: number): Promise<Uint8Array> => {
      const place = next++;
      // A copy, as a part would keep the whole of a joined reply in memory.
      const block = fetched.then((parts) => new Uint8Array(parts[place]));
      blocks.set(keys[at], block, { size: ranges[at].length + ENTRY_BYTES });
      block.catch(() => blocks.peek(keys[at]) === block && blocks.delete(keys[at]));
      return block;
    };
    return Promise.all(known.map((block, at) => block ?? fetchedAt(at)));
  };
}
