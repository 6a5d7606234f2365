/** The parameters with which Azure, S3, CloudFront and Google sign an address, and the usual names of keys. */
const SIGNED =
  /^(sig|signature|x-amz-signature|x-goog-signature|(access_?|auth_?)?token|api[-_]?key|subscription-key)$/i;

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

export function holdsSecret(href: string): boolean {
  if (!isHttp(href) || !URL.canParse(href)) {
    return false;
  }
  const { username, password, searchParams } = new URL(href);
  return username !== "" || password !== "" || [...searchParams.keys()].some((name) => SIGNED.test(name));
}

/** An address as it may be stored. A signature takes the whole query along, since its dates change with it. */
export function withoutSecret(href: string): string {
  return holdsSecret(href) ? shownUrl(href) : href;
}
