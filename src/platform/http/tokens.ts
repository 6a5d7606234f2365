/** Who is asking. A token comes as Bearer, as Basic's password, in the query, or by the cookie that signing in sets. */
import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type { Policy } from "./policy.ts";

type Token = Policy["tokens"][number];
export type Role = Token["role"];

const COOKIE = "leafwatch_session";
const SESSION_SECONDS = 30 * 86_400;

/** Digests have one length, so the time taken tells nothing of the secret, not even how long it is. */
function isSame(one: string, other: string): boolean {
  const [first, second] = [one, other].map((text) => createHash("sha256").update(text).digest());
  return timingSafeEqual(first, second);
}

export function findToken({ tokens }: Policy, given: string): Token | undefined {
  return tokens.filter(({ secret }) => isSame(secret, given.trim()))[0];
}

/** It does not hold the token, and any server with the same token can check it. Changing the token ends it. */
function sessionOf({ secret }: Token, expires: number): string {
  return `${expires}.${createHmac("sha256", secret).update(`session ${expires}`).digest("base64url")}`;
}

/** With no token, it signs out. */
export function sessionCookie(token: Token | undefined, secure: boolean): string {
  const value = token ? sessionOf(token, Math.floor(Date.now() / 1000) + SESSION_SECONDS) : "";
  const age = token ? SESSION_SECONDS : 0;
  return `${COOKIE}=${value}; Max-Age=${age}; Path=/; HttpOnly; SameSite=Strict${secure ? "; Secure" : ""}`;
}

function findSession({ tokens }: Policy, cookies: string = ""): Token | undefined {
  const [, session = "", expires = "0"] = new RegExp(`(?:^|;\\s*)${COOKIE}=((\\d+)\\.[\\w-]+)`).exec(cookies) ?? [];
  const live = Number(expires) * 1000 > Date.now();
  return tokens.filter((token) => isSame(sessionOf(token, Number(expires)), session) && live)[0];
}

function tokenInHeader(authorization: string = ""): string | undefined {
  const [, scheme = "", value] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  return scheme.toLowerCase() === "basic"
    ? Buffer.from(value, "base64")
        .toString()
        .replace(/^[^:]*:/, "")
    : value;
}

/** A token in a URL ends up in histories and project files, so whichever it is, it can only read. */
export function roleOf(policy: Policy, headers: IncomingHttpHeaders, inQuery: string | undefined): Role | undefined {
  if (policy.tokens.length === 0) {
    return "write";
  }
  const inHeader = tokenInHeader(headers.authorization);
  const token = (inHeader && findToken(policy, inHeader)) || findSession(policy, headers.cookie);
  return token?.role ?? (inQuery && findToken(policy, inQuery) ? "read" : undefined);
}
