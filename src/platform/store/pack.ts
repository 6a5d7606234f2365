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
import type { PutHints, TileStore } from "./store.ts";

export interface Slice {
  pack: string;
  offset: number;
  length: number;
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

export async function readSlice(store: TileStore, slice: Slice): Promise<Uint8Array> {
  const record = await store.get(slice.pack, slice);
  const view = new DataView(record.buffer, record.byteOffset, record.length);
  const payload = record.subarray(HEADER_BYTES);
  if (view.getUint32(0, true) !== crc32(payload)) {
    throw new Error(`The stored file ${slice.pack} is damaged at byte ${slice.offset}: restore it from a backup.`);
  }
  if (view.getUint32(4, true) !== FORMAT_VERSION) {
    throw new Error(`The stored file ${slice.pack} was written by a newer Leafwatch: upgrade to read it.`);
  }
  return payload;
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
