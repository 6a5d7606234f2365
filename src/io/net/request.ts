/** A request that is signed, retried and followed through redirects, and whose refusal says what to do. */
import { STATUS_CODES } from "node:http";
import { DeniedError, InputError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import { earthdataFault, earthdataHeaders, isLoginPage, takesEarthdataToken } from "./earthdata.ts";
import { exchange, type HttpReply, type HttpRequest, isBusy } from "./exchange.ts";
import { RetryableError, withRetries } from "./retry.ts";
import { isHttp, sharesSecret, shownUrl, withoutSecret } from "./url.ts";

export interface Signed {
  href: string;
  /** Says that the server would not take it, so that the next one is fresh. */
  refused(): void;
  /** It is a catalog's query, which may sign nothing. So a refusal of a fresh one is about the file. */
  isListed: boolean;
}

export interface WebRequest extends Pick<HttpRequest, "method" | "headers" | "body" | "mostBytes" | "saveTo"> {
  href: string;
  access: Access;
  /** Headers that may be secret, and go with no redirect to another host. */
  ownHeaders?: Record<string, string>;
  sign?: () => Promise<Signed>;
}

export interface WebReply extends HttpReply {
  /** After redirects. It may hold a signature. */
  url: URL;
}

/** A server's "no". */
export class StatusError extends DeniedError {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 10;

export const RANGE_NOT_SATISFIABLE = 416;

function mustBePublic(access: Access): boolean {
  return access.publicOnly === true || access.listedOn === "public";
}

function webUrl(name: string, href: string, base?: URL): URL {
  const url = URL.canParse(href, base?.href) ? new URL(href, base) : undefined;
  if (!url || !isHttp(url.href)) {
    throw new InputError(`${name} cannot be read: it leads to something that is not a web address.`);
  }
  return url;
}

/** The reply's own text is left out, as it may quote a token. */
function errorOfReply(name: string, { status, url }: WebReply, signed: Signed | undefined): Error {
  const answer = `${url.host} answered ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  const denied = status === 401 || status === 403;
  if (isBusy(status)) {
    return new RetryableError(`${name} cannot be read just now: ${answer}.`, status >= 500);
  }
  if (denied && signed) {
    signed.refused();
    const error = new RetryableError(
      `${name} cannot be read just now: ${answer}, even to a fresh token. Check this machine's clock.`,
    );
    if (signed.isListed) {
      error.lasting = new StatusError(
        `${name} cannot be read: ${answer}, even at the address that its catalog gives now.`,
        status,
      );
    }
    return error;
  }
  if (denied && takesEarthdataToken(url)) {
    return earthdataFault(name);
  }
  const advice = denied
    ? "It is missing or not public. If it is on S3, use its s3:// address with credentials or --requester-pays."
    : "Check the address, or the catalog that gave it.";
  return new StatusError(`${name} cannot be read: ${answer}. ${advice}`, status);
}

/** The Earthdata token is the operator's, like the credentials for S3, and is kept from the same sources. */
function maySignIn({ unsigned, publicOnly }: Access): boolean {
  return !unsigned && !publicOnly;
}

function leadsToLogin(location: string | undefined, base: URL): boolean {
  return location !== undefined && URL.canParse(location, base.href) && isLoginPage(new URL(location, base));
}

async function follow(request: WebRequest): Promise<WebReply> {
  const name = shownUrl(request.href);
  const signed = await request.sign?.();
  const first = webUrl(name, signed?.href ?? request.href);
  let hop: HttpRequest = { ...request, name, url: first, publicOnly: mustBePublic(request.access) };
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const { url } = hop;
    const ownHeaders = url.origin === first.origin ? request.ownHeaders : {};
    const login = maySignIn(request.access) ? earthdataHeaders(url) : {};
    const reply = await exchange({ ...hop, headers: { ...request.headers, ...ownHeaders, ...login } });
    if (reply.status < 300 || (reply.status === RANGE_NOT_SATISFIABLE && request.headers?.range)) {
      return { ...reply, url };
    }
    const wantsLogin = [401, 403].includes(reply.status) || leadsToLogin(reply.headers.location, url);
    if (wantsLogin && takesEarthdataToken(url) && !maySignIn(request.access)) {
      throw new InputError(`${name} needs an Earthdata login. Add the source at the command line, and let it sign in.`);
    }
    if (!REDIRECTS.includes(reply.status) || !reply.headers.location) {
      throw errorOfReply(name, { ...reply, url }, signed);
    }
    let next = webUrl(name, reply.headers.location, url);
    if (isLoginPage(next)) {
      throw takesEarthdataToken(url)
        ? earthdataFault(name)
        : new DeniedError(
            `${name} needs a login. If that is Earthdata's, add ${url.origin} to LEAFWATCH_EARTHDATA_ORIGINS.`,
          );
    }
    if (next.origin !== first.origin && sharesSecret(next, first)) {
      next = new URL(withoutSecret(next.href));
    }
    // A search that was turned into a GET would lose its filters, so only 303 does that.
    hop = { ...hop, url: next, ...(reply.status === 303 && { method: "GET", body: undefined }) };
  }
  throw new DeniedError(`${name} cannot be read: it redirects without end, as pages that need a login do.`);
}

/** Gives a successful reply, or throws `InputError` or `TransientError`. */
export function requestUrl(request: WebRequest): Promise<WebReply> {
  return withRetries(() => follow(request));
}
