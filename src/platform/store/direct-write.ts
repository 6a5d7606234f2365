/**
 * Writes a file past the page cache, on Linux. Copying a gigabyte into the cache costs about as much as inflating one,
 * and pushes out what the machine's other programs had there.
 */
import { constants } from "node:fs";
import { open } from "node:fs/promises";
import { codeOf } from "../../core/errors.ts";

/** Node's own types leave WebAssembly out. It is absent under `--jitless`. */
declare const WebAssembly: { Memory: new (pages: { initial: number }) => { buffer: ArrayBuffer } } | undefined;

/** A direct write's memory, offset and length must be multiples of the disk's sector, which is never larger. */
const SECTOR_BYTES = 4096;

/** WebAssembly's memory is the only kind that JavaScript can get aligned to a page. */
const PAGE_BYTES = 2 ** 16;
const BUFFER_BYTES = 9 * 2 ** 20;

/** A smaller file gains too little. */
const LEAST_BYTES = 2 ** 20;

const buffers: Uint8Array[] = [];

/** Writes and syncs. False if the file is of the wrong size for this, or the system cannot do it. */
export async function writeDirect(path: string, chunks: Uint8Array[]): Promise<boolean> {
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (!constants.O_DIRECT || typeof WebAssembly !== "object" || size < LEAST_BYTES || size > BUFFER_BYTES) {
    return false;
  }
  const buffer = buffers.pop() ?? new Uint8Array(new WebAssembly.Memory({ initial: BUFFER_BYTES / PAGE_BYTES }).buffer);
  try {
    let end = 0;
    for (const chunk of chunks) {
      buffer.set(chunk, end);
      end += chunk.length;
    }
    const padded = Math.ceil(size / SECTOR_BYTES) * SECTOR_BYTES;
    const file = await open(
      path,
      constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_DIRECT,
      0o600,
    );
    try {
      // A full disk stops the write short with no error. The ordinary way then brings the error out.
      if ((await file.write(buffer, 0, padded)).bytesWritten < padded) {
        return false;
      }
      await file.truncate(size);
      await file.datasync();
      return true;
    } finally {
      await file.close();
    }
  } catch (error) {
    if (codeOf(error) === "EINVAL") {
      return false;
    }
    throw error;
  } finally {
    buffers.push(buffer);
  }
}
