import { fileURLToPath } from "node:url";
import { InputError } from "../../core/errors.ts";
import type { Asset } from "../../core/products/granule.ts";
import { isRemote, requireRemote } from "../net/url.ts";
import { type ByteSource, HEAD_BYTES } from "./byte-source.ts";
import { openFileBytes } from "./file-bytes.ts";
import { relayedOpener } from "./remote-relay.ts";

/** The one place where an href becomes bytes. */
export async function openBytes(asset: Asset): Promise<ByteSource> {
  if (isRemote(asset.href)) {
    return (relayedOpener() ?? (await import("./remote-bytes.ts")).openRemoteBytes)(asset);
  }
  requireRemote(asset.href, asset.access);
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(asset.href)?.[1].toLowerCase();
  if (scheme === undefined || scheme === "file") {
    return openFileBytes(scheme ? fileURLToPath(asset.href) : asset.href, HEAD_BYTES);
  }
  throw new InputError(`${asset.href} cannot be read: ${scheme}:// is not supported. Download it to a folder.`);
}
