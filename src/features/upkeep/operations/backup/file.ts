import { randomUUID } from "node:crypto";
import { open, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { codeOf, InputError, messageOf } from "../../../../core/errors.ts";

/** An archive holds webhook secrets. */
const OWNER_ONLY = 0o600;

export async function checkTarget(path: string, replace: boolean): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  if (found && !found.isFile()) {
    throw new InputError(`${path} is not a file: name the backup's file, or - for standard output.`);
  }
  if (found && !replace) {
    throw new InputError(`${path} exists: choose another name, or add --force to replace it.`);
  }
}

/** The file is synced, and has its name only once it is whole. Gives its size. */
export async function writeBackupFile(
  path: string,
  bytes: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): Promise<number> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.part`;
  try {
    const file = await open(draft, "wx", OWNER_ONLY);
    await writeFile(file, bytes, { signal })
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    const ofDisk = ["ENOENT", "ENOTDIR", "EACCES", "EROFS", "ENOSPC", "EDQUOT"].includes(codeOf(error) ?? "");
    throw ofDisk ? new InputError(`Cannot write ${path} (${messageOf(error)}): choose another folder.`) : error;
  }
  if (process.platform !== "win32") {
    const folder = await open(dirname(path));
    await folder.sync().finally(() => folder.close());
  }
  return (await stat(path)).size;
}
