/** Where a catalog's addresses lead, and how far it is trusted with them. */
import { dirname, posix, resolve } from "node:path";
import { unescape as unescapePath } from "node:querystring";
import type { Access } from "../../core/products/access.ts";
import type { Asset } from "../../core/products/granule.ts";
import { type Document, type DocumentRequest, readDocument } from "../net/document.ts";
import { isOnPlanetaryComputer } from "../net/planetary-computer.ts";
import { isPrivateHost } from "../net/route.ts";
import { s3Endpoint } from "../net/s3-access.ts";
import { holdsSecret, isHttp, isRemote, isS3, splitS3, withoutSecret } from "../net/url.ts";

/** A document of a catalog, and the access that whatever it names is given. */
export interface Listing extends Document {
  access: Access;
  /** Where to read it again. It holds no secret. */
  origin: string;
}

const AMAZON_URL = /^https:\/\/([\w.-]+?)\.s3[\w.-]*\.amazonaws\.com\/([^?]+)$/;

/** Trust only ever narrows on the way from a source to its files. */
async function accessAt(href: string, inherited: Access): Promise<Access> {
  const access = isOnPlanetaryComputer(href) ? { ...inherited, planetaryComputer: true } : inherited;
  if (!isRemote(href) || access.listedOn === "public") {
    return access;
  }
  const host = isS3(href) ? s3Endpoint(access) : href;
  const isPrivate = !access.publicOnly && host && URL.canParse(host) && (await isPrivateHost(new URL(host)));
  return { ...access, listedOn: isPrivate ? "private" : "public" };
}

export async function readListing(request: DocumentRequest): Promise<Listing> {
  const access = await accessAt(request.href, request.access);
  const document = await readDocument({ ...request, access });
  return {
    ...document,
    access: document.href === request.href ? access : await accessAt(document.href, access),
    origin: withoutSecret(request.href),
  };
}

/** An address as written in the document at `base`, made absolute. */
export function resolveHref(href: string, base: string): string {
  if (isS3(href)) {
    return href;
  }
  if (isHttp(base) || /^[a-z][a-z\d+.-]+:\//i.test(href)) {
    const against = isHttp(base) ? base : undefined;
    // What cannot be parsed cannot be cleaned of a signature either.
    return URL.canParse(href, against) ? new URL(href, against).href : href.split("?")[0];
  }
  if (isS3(base)) {
    const { bucket, key } = splitS3(base);
    return `s3://${bucket}${posix.resolve("/", posix.dirname(key), href)}`;
  }
  return resolve(dirname(base), href.replaceAll("\\", "/"));
}

/** A file as it is stored: without its signature, but with the place where a fresh one is found. */
export function assetAt(href: string, access: Access, signedIn: string | undefined): Asset {
  // Amazon takes payment only for a signed request, which its web address does not make.
  const [, bucket, key] = (access.requesterPays && AMAZON_URL.exec(href)) || [];
  if (bucket) {
    return { href: `s3://${bucket}/${unescapePath(key)}`, access };
  }
  const isSigned = holdsSecret(href) && !access.planetaryComputer;
  return { href: withoutSecret(href), access: isSigned ? { ...access, signedIn } : access };
}
