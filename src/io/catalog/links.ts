/** Where a catalog's addresses lead, and how far it is trusted with them. */
import { createHash } from "node:crypto";
import { dirname, posix, resolve } from "node:path";
import { unescape as unescapePath } from "node:querystring";
import type { Access } from "../../core/products/access.ts";
import type { Asset } from "../../core/products/granule.ts";
import { type Document, type DocumentRequest, jsonOf, readDocument } from "../net/document.ts";
import { isOnPlanetaryComputer, tokenAddressFor } from "../net/planetary-computer.ts";
import { isPrivateHost } from "../net/route.ts";
import { s3Endpoint } from "../net/s3-access.ts";
import { isHttp, isRemote, isS3, mayHoldSecret, shownUrl, splitS3 } from "../net/url.ts";

/** How a document is found again. It holds no query but that of the source's own address. */
export type Trail = Pick<Access, "signedIn" | "signedVia">;

/** A document of a catalog, and the access that whatever it names is given. */
export interface Listing extends Document {
  access: Access;
  /** What messages call it. */
  name: string;
  trail: Trail;
}

export interface ListedFile {
  asset: Asset;
  /** As the catalog gave it. It is never stored or shown. */
  address: string;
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

function trailTo({ href, body }: DocumentRequest, { trail }: Listing): Trail {
  if (!mayHoldSecret(href) && !body) {
    return { signedIn: href };
  }
  return { ...trail, signedVia: [...new Set([...(trail.signedVia ?? []), shownUrl(href)])] };
}

/** `from` is the document whose link this follows. */
export async function readListing(request: DocumentRequest, from?: Listing): Promise<Listing> {
  const access = await accessAt(request.href, request.access);
  const document = await readDocument({ ...request, access });
  return {
    ...document,
    access: document.href === request.href ? access : await accessAt(document.href, access),
    name: shownUrl(request.href),
    trail: from ? trailTo(request, from) : { signedIn: request.href },
  };
}

/** The first characters of a document. */
export function startOf({ bytes }: Listing): string {
  return new TextDecoder().decode(bytes.subarray(0, 256)).trimStart();
}

export function isJson(listing: Listing): boolean {
  return startOf(listing).startsWith("{") || jsonOf(listing) !== undefined;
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

/**
 * Any query may be secret, and may change from poll to poll. So a file is stored without it, but with the trail to its
 * document and a label for its `place` there, by which a fresh one is found.
 */
export function fileAt(address: string, access: Access, trail: Trail, place: unknown[]): ListedFile {
  // Amazon takes payment only for a signed request, which its web address does not make.
  const [, bucket, key] = (access.requesterPays && AMAZON_URL.exec(address)) || [];
  if (bucket) {
    return { address, asset: { href: `s3://${bucket}/${unescapePath(key)}`, access } };
  }
  if (!mayHoldSecret(address)) {
    return { address, asset: { href: address, access } };
  }
  if (access.planetaryComputer && tokenAddressFor(address)) {
    return { address, asset: { href: shownUrl(address), access } };
  }
  const label = createHash("sha256").update(JSON.stringify(place)).digest("hex").slice(0, 12);
  return { address, asset: { href: `${shownUrl(address)}#${label}`, access: { ...access, ...trail } } };
}
