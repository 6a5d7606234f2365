import type { Access } from "../../core/products/access.ts";
import { s3Endpoint } from "./s3-access.ts";
import { isRemote, isS3, splitS3 } from "./url.ts";

/** What a request's limits and failures are counted against: its origin, or its bucket at Amazon. Null if it is local. */
export function hostOf({ href, access = {} }: { href: string; access?: Access }): string | null {
  if (!isRemote(href)) {
    return null;
  }
  const address = isS3(href) ? s3Endpoint(access) : href;
  if (address === undefined) {
    return `s3://${splitS3(href).bucket}`;
  }
  return URL.canParse(address) ? new URL(address).origin : null;
}
