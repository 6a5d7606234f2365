import { InputError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";

/** The parameters with which Azure, S3, CloudFront and Google sign an address, and the usual names of keys. */
const SIGNED =
  /^(sig|signature|x-amz-signature|x-goog-signature|(access_?|auth_?)?token|api[-_]?key|subscription-key)$/i;

/** What those signatures bring along: their dates, scope and key, which change whenever they do. */
const SIGNED_WITH =
  /^(s[vstperi]|srt|spr|sip|sdd|ses|sk\w+|rsc\w|x-(amz|goog)-.+|expires|policy|key-pair-id|awsaccesskeyid|googleaccessid)$/i;

export function isHttp(href: string): boolean {
  return /^https?:\/\//i.test(href);
}

export function isS3(href: string): boolean {
  return /^s3:\/\//i.test(href);
}

export function isRemote(href: string): boolean {
  return isHttp(href) || isS3(href);
}

/** An address as messages give it: without a password or a query, either of which may be secret. */
export function shownUrl(href: string | URL): string {
  const text = String(href);
  return isHttp(text) ? text.replace(/[?#].*/s, "").replace(/\/\/[^/]*@/, "//") : text;
}

/** Text with each web address's query replaced by a mark, as in `https://host/list.csv?…`. */
export function withQueriesHidden(text: string): string {
  return text.replace(/(https?:\/\/[^\s?]+)\?\S+/gi, "$1?…");
}

/** Whether it has a query or a password. Nobody can tell whether those are secret, or whether they will change. */
export function mayHoldSecret(href: string): boolean {
  const url = isHttp(href) && URL.canParse(href) ? new URL(href) : undefined;
  return Boolean(url && (url.search || url.username || url.password));
}

/** Whether it has a password, or a parameter that is known to sign it. */
export function holdsSecret(href: string): boolean {
  if (!mayHoldSecret(href)) {
    return false;
  }
  const { username, password, searchParams } = new URL(href);
  return username !== "" || password !== "" || [...searchParams.keys()].some((name) => SIGNED.test(name));
}

/** An address as a redirect may pass it on. The rest of the query stays, as it may be what names the file. */
export function withoutSecret(href: string): string {
  if (!holdsSecret(href)) {
    return href;
  }
  const url = new URL(href);
  const kept = [...url.searchParams].filter(([name]) => !SIGNED.test(name) && !SIGNED_WITH.test(name));
  return shownUrl(url) + (kept.length > 0 ? `?${new URLSearchParams(kept)}` : "");
}

export function sharesSecret(one: URL, other: URL): boolean {
  return [...one.searchParams].some(([name, value]) => SIGNED.test(name) && other.searchParams.get(name) === value);
}

/** Keys are written as they are, without the escapes of a URL. */
export function splitS3(href: string): { bucket: string; key: string } {
  const [bucket, ...steps] = href.slice("s3://".length).split("/");
  return { bucket, key: steps.join("/") };
}

/** To be called before a local file is opened for a source. */
export function requireRemote(href: string, access: Access = {}): void {
  if (!isRemote(href) && (access.publicOnly || access.listedOn)) {
    throw new InputError(`${href} was not read: a remote catalog may name only web and S3 addresses, not local files.`);
  }
}
