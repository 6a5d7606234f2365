/**
 * A pack is one stored file that holds many records, so that a batch of tiles costs one write and one sync.
 *
 *     pack    "LWPK", format version (uint32), records
 *     record  CRC-32 of the payload (uint32), format version (uint32), payload
 *
 * Integers are little-endian. Postgres names each record by its slice, so a pack needs no index. A record repeats the
 * version because it is read alone, by range.
 */
import { randomUUID } from "node:crypto";
import { crc32 } from "node:zlib";
import { releaseBuffer } from "../../core/buffer-pool.ts";
import { DamageError } from "./damage.ts";
import type { ByteRange, PutHints, TileStore } from "./store.ts";

export interface Slice {
  pack: string;
  offset: number;
  length: number;
  /** The pack and the offset at which a record that has been moved was first written. */
  origin?: [pack: string, offset: number];
}

const MAGIC = 0x4b50574c;
const FORMAT_VERSION = 1;
const HEADER_BYTES = 8;

/** A pack is closed at this size, which bounds what a writer holds in memory. */
const PACK_BYTES = 8 * 2 ** 20;

function header(first: number): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES);
  bytes.writeUInt32LE(first, 0);
  bytes.writeUInt32LE(FORMAT_VERSION, 4);
  return bytes;
}

export class PackWriter {
  readonly #store: TileStore;
  readonly #prefix: string;
  readonly #hints: PutHints;
  #key = "";
  #chunks: Uint8Array[] = [];
  #size = 0;

  constructor(store: TileStore, prefix: string, hints: PutHints = {}) {
    this.#hints = hints;
    this.#store = store;
    this.#prefix = prefix;
  }

  /**
   * The slice may be named in Postgres only after `flush`. A payload from the buffer pool is released once it is
   * written.
   */
  async add(payload: Uint8Array): Promise<Slice> {
    if (this.#size === 0) {
      this.#key = `${this.#prefix}${randomUUID()}.pack`;
      this.#chunks = [header(MAGIC)];
      this.#size = HEADER_BYTES;
    }
    const slice = { pack: this.#key, offset: this.#size, length: HEADER_BYTES + payload.length };
    this.#chunks.push(header(crc32(payload)), payload);
    this.#size += slice.length;
    if (this.#size >= PACK_BYTES) {
      await this.flush();
    }
    return slice;
  }

  async flush(): Promise<void> {
    if (this.#size > 0) {
      const chunks = this.#chunks;
      this.#chunks = [];
      this.#size = 0;
      await this.#store.put(this.#key, chunks, this.#hints);
      chunks.forEach(releaseBuffer);
    }
  }
}

function wordAt(bytes: Uint8Array, offset: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(offset, true);
}

/** The checksum leaves out the version, so a record's counts only if its pack has the same. */
function isSound(record: Uint8Array, packVersion: number): boolean {
  const version = wordAt(record, 4);
  return (version === FORMAT_VERSION || version === packVersion) && wordAt(record, 0) === crc32(payloadOf(record));
}

export function payloadOf(record: Uint8Array): Uint8Array {
  return record.subarray(HEADER_BYTES);
}

/** Those of a pack's records that are damaged or cut off. */
export function damagedIn<Range extends ByteRange>(pack: Uint8Array, records: Range[]): Range[] {
  return records.filter(
    ({ offset, length }) =>
      offset + length > pack.length || !isSound(pack.subarray(offset, offset + length), wordAt(pack, 4)),
  );
}

export async function readSlice(store: TileStore, slice: Slice): Promise<Uint8Array> {
  const record = await store.get(slice.pack, slice);
  if (isSound(record, FORMAT_VERSION)) {
    return payloadOf(record);
  }
  if (isSound(record, wordAt(await store.get(slice.pack, { offset: 0, length: HEADER_BYTES }), 4))) {
    throw new Error(`The stored file ${slice.pack} was written by a newer Leafwatch: upgrade to read it.`);
  }
  throw new DamageError(slice.pack, `is damaged at byte ${slice.offset}`);
}

/** Enough reads under way to hide the latency of S3, and few enough to keep memory flat. */
const READ_AHEAD = 16;

/** The slices' payloads, in order. */
export async function* readSlices(store: TileStore, slices: Slice[]): AsyncGenerator<Uint8Array, void> {
  const reading: Promise<Uint8Array>[] = [];
  for (const slice of slices) {
    const read = readSlice(store, slice);
    // A failure is thrown when its turn comes; until then it must not count as unhandled.
    read.catch(() => {});
    reading.push(read);
    if (reading.length === READ_AHEAD) {
      yield await (reading.shift() as Promise<Uint8Array>);
    }
  }
  for (const read of reading) {
    yield await read;
  }
}
