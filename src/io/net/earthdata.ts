/** NASA's Earthdata login, for which a user sets a token. */
import { TransientError } from "../../core/errors.ts";

const DATA_HOSTS = /^https:\/\/[\w.-]+\.earthdatacloud\.nasa\.gov$/;

const LOGIN_HOST = "urs.earthdata.nasa.gov";

export function takesEarthdataToken({ origin }: URL): boolean {
  const others = (process.env.LEAFWATCH_EARTHDATA_ORIGINS ?? "").split(",").map((other) => other.trim());
  return DATA_HOSTS.test(origin) || others.includes(origin) || others.includes(`${origin}/`);
}

export function earthdataHeaders(url: URL): Record<string, string> {
  const token = process.env.EARTHDATA_TOKEN?.trim();
  return token && takesEarthdataToken(url) ? { authorization: `Bearer ${token}` } : {};
}

/** A data host sends whoever it does not know to the login page. */
export function isLoginPage({ hostname, pathname }: URL): boolean {
  return hostname === LOGIN_HOST || pathname.endsWith("/oauth/authorize");
}

/** It passes, as the file is sound: the work goes on by itself once the token is set. */
export function earthdataFault(name: string): TransientError {
  const cause = process.env.EARTHDATA_TOKEN?.trim()
    ? "NASA refused the Earthdata token. It lasts 60 days, and the data's licence must be accepted"
    : "it needs an Earthdata login";
  return new TransientError(
    `${name} cannot be read: ${cause}. Set EARTHDATA_TOKEN to a token from https://${LOGIN_HOST}.`,
  );
}
