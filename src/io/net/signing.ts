/** Signs a file's address at the moment of reading. Signatures live only in this thread's memory. */
import { DeniedError, messageOf, TransientError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import type { Asset } from "../../core/products/granule.ts";
import { fetchToken, tokenAddressFor } from "./planetary-computer.ts";
import type { Signed } from "./request.ts";
import { shownUrl, withoutSecret } from "./url.ts";

/** What one request for signatures gave. */
interface Grant {
  sign(href: string): string | undefined;
  renewAt: number;
  isListed: boolean;
}

/** As Microsoft's own client does. */
const RENEW_EARLY_MS = 60_000;

/** For signatures whose life is not known. */
const KEEP_MS = 300_000;

/** An item has a grant of its own, so a backfill would otherwise gather thousands. */
const MOST_GRANTS = 256;

const grants = new Map<string, Promise<Grant>>();

async function tokenGrant(address: string, access: Access): Promise<Grant> {
  // Whatever is wrong with the token service, it is not the file's fault.
  const { token, expires } = await fetchToken(address, access).catch((thrown) => {
    throw new TransientError(`Planetary Computer gives no token just now. ${messageOf(thrown)}`);
  });
  return {
    sign: (href) => `${href}${href.includes("?") ? "&" : "?"}${token}`,
    renewAt: Number.isFinite(expires) ? expires - RENEW_EARLY_MS : Date.now() + KEEP_MS,
    isListed: false,
  };
}

async function listingGrant(href: string, access: Access): Promise<Grant> {
  const { readSignedFiles } = await import("../catalog/signed-addresses.ts");
  const files = await readSignedFiles(href, access);
  // Release 0.1.0 stored an address with no label, and with the parameters that it did not take for secret.
  const signed = new Map(
    files.flatMap(({ asset, address }) => [asset.href, withoutSecret(address)].map((stored) => [stored, address])),
  );
  return { sign: (file) => signed.get(file), renewAt: Date.now() + KEEP_MS, isListed: true };
}

/** Reads that start together share one request for a grant, and those that are refused together one renewal. */
async function signWith(
  key: string,
  obtain: () => Promise<Grant>,
  href: string,
  renewed: boolean = false,
): Promise<Signed> {
  const known = grants.get(key);
  const pending = known ?? obtain();
  grants.set(key, pending);
  if (grants.size > MOST_GRANTS) {
    grants.delete([...grants.keys()][0]);
  }
  const refused = (): void => {
    if (grants.get(key) === pending) {
      grants.delete(key);
    }
  };
  const grant = await pending.catch((thrown) => {
    refused();
    throw thrown;
  });
  const signed = grant.sign(href);
  if (known && !renewed && (!signed || grant.renewAt < Date.now())) {
    refused();
    return signWith(key, obtain, href, true);
  }
  if (!signed) {
    throw new DeniedError(`${shownUrl(href)} needs a signature, and its catalog no longer gives one.`);
  }
  return { href: signed, refused, isListed: grant.isListed };
}

/** Undefined if the file needs no signature. */
export function signerOf({ href, access = {} }: Asset): (() => Promise<Signed>) | undefined {
  const { planetaryComputer, signedIn } = access;
  const tokenAddress = planetaryComputer && tokenAddressFor(href);
  if (tokenAddress) {
    return () => signWith(tokenAddress, () => tokenGrant(tokenAddress, access), href);
  }
  const key = JSON.stringify(access);
  return signedIn ? () => signWith(key, () => listingGrant(signedIn, access), href) : undefined;
}
