/** Model files, and the other files that `train` and `classify` write. */
import { randomUUID } from "node:crypto";
import { access, constants, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { codeOf, InputError, messageOf, UsageError } from "../core/fault.ts";
import { type Model, parseModel } from "../core/learn/model.ts";

/** Near the longest text that Node can hold. */
const MOST_MODEL_MEGABYTES = 500;

function jsonOf(bytes: Buffer, path: string): unknown {
  try {
    // A model that passed through PowerShell's `>` is UTF-16.
    const text = bytes[0] === 0xff ? bytes.toString("utf16le") : bytes.toString("utf8");
    return JSON.parse(text.replace(/^\ufeff/, ""));
  } catch {
    throw new InputError(
      `${path} is not a model, or is cut short. Give the file that \`leafwatch train --out\` wrote.`,
    );
  }
}

export async function readModel(path: string): Promise<Model> {
  try {
    if ((await stat(path)).size > MOST_MODEL_MEGABYTES * 1e6) {
      throw new InputError(`${path} is larger than ${MOST_MODEL_MEGABYTES} MB, which no model is. Check the path.`);
    }
    return parseModel(jsonOf(await readFile(path), path), path);
  } catch (thrown) {
    const cause = codeOf(thrown) === "ENOENT" ? "does not exist" : `cannot be read (${messageOf(thrown)})`;
    throw codeOf(thrown) ? new InputError(`The model ${path} ${cause}. Check the path.`) : thrown;
  }
}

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
