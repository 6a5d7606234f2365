import { readFile, stat } from "node:fs/promises";
import { codeOf, InputError, messageOf } from "../../../core/errors.ts";
import { type Model, parseModel } from "../../../core/learn/model.ts";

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
