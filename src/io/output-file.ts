/** The files that commands write for users. */
import { randomUUID } from "node:crypto";
import { access, constants, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { codeOf, InputError, messageOf, UsageError } from "../core/errors.ts";

/** The path with its links followed, whether or not the file exists yet. */
function realPathOf(path: string): Promise<string> {
  return realpath(path).catch(() => resolve(path));
}

/** Refuses, before any long work, outputs that cannot be written or that would replace an input or one another. */
export async function checkOutputs(outputs: (string | undefined)[], inputs: (string | undefined)[]): Promise<void> {
  const taken = await Promise.all(inputs.filter((path) => path !== undefined).map(realPathOf));
  for (const path of outputs.filter((output) => output !== undefined)) {
    const real = await realPathOf(path);
    if (taken.includes(real)) {
      throw new UsageError(`${path} is also an input or another output, and would be lost. Choose another name.`);
    }
    taken.push(real);
    if (await isFolder(path)) {
      throw new InputError(`${path} cannot be written: it is a folder. Give the name of a file.`);
    }
    await access(`${dirname(path)}/.`, constants.W_OK).catch((thrown) => {
      const cause = codeOf(thrown) === "ENOENT" ? "its folder does not exist" : messageOf(thrown);
      throw new InputError(`${path} cannot be written: ${cause}. Choose another folder.`);
    });
  }
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** The file appears whole or not at all, so a failure leaves the earlier one. */
export async function writeWhole(path: string, content: Parameters<typeof writeFile>[1]): Promise<void> {
  if ((await stat(path).catch(() => undefined))?.isFile() === false) {
    // Such as /dev/null or a pipe, which must not be replaced.
    return writeFile(path, content);
  }
  const draft = join(dirname(path), `.${randomUUID()}.partial`);
  try {
    await writeFile(draft, content);
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}
