import type { Dirent } from "node:fs";
import { type FileHandle, mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { codeOf } from "../core/fault.ts";
import type { ByteRange, StoredFile, TileStore } from "./store.ts";

export function openFolderStore(root: string): TileStore {
  return {
    put: (key, chunks) => putFile(join(root, key), chunks),
    get: (key, range) => withFile(join(root, key), "r", (file) => readRange(file, key, range)),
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

async function putFile(path: string, chunks: Uint8Array[]): Promise<void> {
  const folder = dirname(path);
  const firstMade = await mkdir(folder, { recursive: true, mode: 0o700 });
  const draft = `${path}.part`;
  try {
    await withFile(draft, "w", async (file) => {
      await writeChunks(file, chunks);
      await file.datasync();
    });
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

async function readRange(file: FileHandle, key: string, range?: ByteRange): Promise<Uint8Array> {
  if (!range) {
    return file.readFile();
  }
  const bytes = Buffer.allocUnsafeSlow(range.length);
  const { bytesRead } = await file.read(bytes, 0, range.length, range.offset);
  if (bytesRead < range.length) {
    throw new Error(`The stored file ${key} is cut short: restore it from a backup.`);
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
      yield { key, modified: facts.mtime };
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
