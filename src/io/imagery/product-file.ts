import { InputError, messageOf } from "../../core/errors.ts";
import { parseProduct } from "../../core/products/own-product.ts";
import type { Product } from "../../core/products/product.ts";
import { decodeText } from "../boundary/text.ts";
import { openFileBytes } from "./file-bytes.ts";

/** A description takes well under a kilobyte. */
const MOST_BYTES = 2 ** 18;

/** Reads the product that a user describes in a JSON file, in UTF-8 or as Windows saves it. */
export async function readProductFile(path: string): Promise<Product> {
  const file = await openFileBytes(path, MOST_BYTES);
  await file.close();
  if (file.size > MOST_BYTES) {
    throw new InputError(
      `${path} is too large for a product file (over 256 kB). Give the JSON file that describes it.`,
    );
  }
  // Only the title can suffer from a wrongly guessed code page, so that needs no warning.
  const text = decodeText(file.head, { options: {}, warn: () => {}, countVertices: () => {} });
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (thrown) {
    const cause = messageOf(thrown).replace(/[\s\p{C}]+/gu, " ");
    throw new InputError(`${path} is not valid JSON (${cause}). Look for comments, curly quotes and stray commas.`);
  }
  return parseProduct(json, path);
}
