import { createHash } from "node:crypto";

/** A short name for plain data, which may hold `Uint8Array`s. */
export function shortHash(...values: unknown[]): string {
  const hash = createHash("sha256");
  const text = JSON.stringify(values, (_, value: unknown) => {
    if (!(value instanceof Uint8Array)) {
      return value;
    }
    hash.update(value);
    return value.length;
  });
  return hash.update(text).digest("base64url").slice(0, 22);
}
