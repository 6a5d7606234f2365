/** Planetary Computer's addresses. Its files need a short-lived token, which anyone may ask for. */
import { TransientError } from "../../core/errors.ts";
import type { Access } from "../../core/products/access.ts";
import { jsonOf, readDocument } from "./document.ts";

function root(): string {
  return (process.env.LEAFWATCH_PLANETARY_COMPUTER_URL || "https://planetarycomputer.microsoft.com").replace(/\/$/, "");
}

export function planetaryComputerSearch(): string {
  return `${root()}/api/stac/v1/search`;
}

export function isOnPlanetaryComputer(href: string): boolean {
  return href.startsWith(`${root()}/api/stac/`);
}

/** Where the token for a file is given out. Undefined for a file on any other host, which must never get one. */
export function tokenAddressFor(href: string): string | undefined {
  const storage = process.env.LEAFWATCH_PLANETARY_COMPUTER_STORAGE || "https://{account}.blob.core.windows.net";
  const [before, after = ""] = storage.replace(/\/$/, "").split("{account}");
  const account = /^[a-z\d]+/.exec(href.slice(before.length))?.[0];
  const start = `${before}${account}${after}/`;
  // The collection may declare another container than the one that holds its files.
  const container = href.startsWith(start) && /^([a-z\d-]+)\//.exec(href.slice(start.length))?.[1];
  return container ? `${root()}/api/sas/v1/token/${account}/${container}` : undefined;
}

export async function fetchToken(href: string, access: Access): Promise<{ token: string; expires: number }> {
  const key = process.env.PC_SDK_SUBSCRIPTION_KEY?.trim();
  const ownHeaders = key ? { "ocp-apim-subscription-key": key } : undefined;
  const reply: Record<string, unknown> = Object(jsonOf(await readDocument({ href, access, ownHeaders })));
  const { token, "msft:expiry": expiry } = reply;
  if (typeof token !== "string" || token === "" || typeof expiry !== "string") {
    throw new TransientError(`${href} gave no token.`);
  }
  return { token, expires: Date.parse(expiry) };
}
