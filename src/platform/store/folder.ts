import { closeSync, type Dirent, openSync, readSync } from "node:fs";
import { type FileHandle, mkdir, open, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { acquireBuffer } from "../../core/buffer-pool.ts";
import { codeOf } from "../../core/errors.ts";
import { DamageError } from "./damage.ts";
import { writeDirect } from "./direct-write.ts";
import type { ByteRange, StoredFile, TileStore } from "./store.ts";

const DAMAGE: Record<string, string> = { ENOENT: "is missing", EIO: "cannot be read from its disk" };

export function openFolderStore(root: string): TileStore {
  return {
    put: (key, chunks, hints) => putFile(join(root, key), chunks, hints?.cold ?? false),
    get: (key, range) =>
      (range ? readRange(join(root, key), key, range) : readFile(join(root, key))).catch((error) => {
        const fault = DAMAGE[codeOf(error) ?? ""];
        throw fault ? new DamageError(key, fault) : error;
      }),
    list: (prefix) => listFiles(root, prefix),
    async remove(keys): Promise<void> {
      for (const key of keys) {
        await rm(join(root, key), { force: true });
      }
    },
  };
}

async function withFile<T>(path: string, flags: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  const file = await open(path, flags, 0o600);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

async function putFile(path: string, chunks: Uint8Array[], cold: boolean): Promise<void> {
  const folder = dirname(path);
  const firstMade = await mkdir(folder, { recursive: true, mode: 0o700 });
  const draft = `${path}.part`;
  try {
    if (!(cold && (await writeDirect(draft, chunks)))) {
      await withFile(draft, "w", async (file) => {
        await writeChunks(file, chunks);
        await file.datasync();
      });
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  // A new name survives a power cut only once its folder is synced, and so does each new folder's.
  await syncFolder(folder);
  for (let made = folder; firstMade && made.length >= firstMade.length; made = dirname(made)) {
    await syncFolder(dirname(made));
  }
}

async function writeChunks(file: FileHandle, chunks: Uint8Array[]): Promise<void> {
  const { bytesWritten } = await file.writev(chunks);
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (bytesWritten < size) {
    // On a full disk, writev stops short with no error. Writing the rest brings the error out.
    await file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
  }
}

async function syncFolder(folder: string): Promise<void> {
  // Windows cannot open a folder to sync it.
  if (process.platform !== "win32") {
    await withFile(folder, "r", (file) => file.sync());
  }
}

/** A worker thread has little else to do meanwhile, and three trips through the thread pool cost more than the read. */
function readBlocking(path: string, bytes: Uint8Array, offset: number): number {
  const file = openSync(path, "r");
  try {
    return readSync(file, bytes, 0, bytes.length, offset);
  } finally {
    closeSync(file);
  }
}

async function readRange(path: string, key: string, { offset, length }: ByteRange): Promise<Uint8Array> {
  const bytes = acquireBuffer(length);
  const bytesRead = isMainThread
    ? (await withFile(path, "r", (file) => file.read(bytes, 0, length, offset))).bytesRead
    : readBlocking(path, bytes, offset);
  if (bytesRead < length) {
    throw new DamageError(key, "is cut short");
  }
  return bytes;
}

async function* listFiles(root: string, prefix: string): AsyncIterable<StoredFile> {
  const entries: Dirent[] = (await unlessGone(readdir(join(root, prefix), { withFileTypes: true }))) ?? [];
  for (const entry of entries) {
    const key = prefix + entry.name;
    if (entry.isDirectory()) {
      yield* listFiles(root, `${key}/`);
      continue;
    }
    const facts = await unlessGone(stat(join(root, key)));
    if (facts) {
      yield { key, modified: facts.mtime, size: facts.size };
    }
  }
}

async function unlessGone<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (codeOf(error) === "ENOENT") {
      return undefined;
    }
    throw error;
  }
}
