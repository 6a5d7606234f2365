/** What the operator allows, read once from the environment. `docs/api.md` lists the settings. */
import { realpathSync, statSync } from "node:fs";
import { BlockList, isIP } from "node:net";
import { UsageError } from "../../core/errors.ts";
import { publicUrlOf } from "../settings.ts";

export interface Basemap {
  url: string;
  attribution: string | null;
  /** As a Content-Security-Policy names it. */
  origin: string;
}

export interface Policy {
  /** Whether the server listens on loopback alone. */
  loopback: boolean;
  /** Empty if no request needs one. */
  tokens: { secret: string; role: "read" | "write" }[];
  publicUrl?: string;
  basemap?: Basemap;
  /** With its links resolved. */
  sourceRoot?: string;
  privateAddresses: boolean;
  cloudCredentials: boolean;
}

/** Sign-in is not throttled, so a token must be too long to guess. */
const SHORTEST_TOKEN = 16;
const MAKE_ONE = "`openssl rand -hex 24` makes a good one";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8, "ipv4");
LOOPBACK.addAddress("::1", "ipv6");

/** Takes a name, or an address with or without brackets. */
export function isLoopback(host: string): boolean {
  const bare = host.replace(/^\[|\]$/g, "");
  const family = isIP(bare);
  return family === 0 ? /^localhost\.?$/i.test(bare) : LOOPBACK.check(bare, family === 4 ? "ipv4" : "ipv6");
}

function tokensOf(env: NodeJS.ProcessEnv): Policy["tokens"] {
  if (env.LEAFWATCH_TOKEN && env.LEAFWATCH_TOKEN.trim() === env.LEAFWATCH_READ_TOKEN?.trim()) {
    throw new UsageError("LEAFWATCH_READ_TOKEN is the same as LEAFWATCH_TOKEN, so it could write: choose another.");
  }
  return (["write", "read"] as const).flatMap((role) => {
    const name = role === "write" ? "LEAFWATCH_TOKEN" : "LEAFWATCH_READ_TOKEN";
    const secret = env[name]?.trim();
    if (secret && (secret.length < SHORTEST_TOKEN || /[^!-~]/.test(secret))) {
      throw new UsageError(`${name} must be ${SHORTEST_TOKEN} or more ASCII characters, with no space: ${MAKE_ONE}.`);
    }
    return secret ? { secret, role } : [];
  });
}

function basemapOf({ LEAFWATCH_BASEMAP: url, LEAFWATCH_BASEMAP_ATTRIBUTION }: NodeJS.ProcessEnv): Basemap | undefined {
  if (!url || url === "none") {
    return undefined;
  }
  const match = /^(https?:\/\/)([\w-]*\{\w(?:-\w)?\}\.)?([a-z\d.-]+(?::\d+)?)\//i.exec(url);
  if (!match || !url.includes("{z}") || !url.includes("{x}") || !/\{-?y\}/.test(url)) {
    throw new UsageError("LEAFWATCH_BASEMAP must be like https://tiles.example.org/{z}/{x}/{y}.png, or none.");
  }
  const [, scheme, subdomains, host] = match;
  return { url, attribution: LEAFWATCH_BASEMAP_ATTRIBUTION || null, origin: scheme + (subdomains ? "*." : "") + host };
}

function sourceRootOf(path: string | undefined): string | undefined {
  if (path && !statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`LEAFWATCH_SOURCE_ROOT is "${path}", which is not a folder: correct it or unset it.`);
  }
  return path ? realpathSync.native(path) : undefined;
}

function isSet(env: NodeJS.ProcessEnv, name: string): boolean {
  const text = env[name]?.toLowerCase() || "false";
  if (!["true", "1", "false", "0"].includes(text)) {
    throw new UsageError(`${name} is "${env[name]}": set it to true or false.`);
  }
  return text === "true" || text === "1";
}

/** Refuses to leave the data open to anyone but this machine. */
export function readPolicy(env: NodeJS.ProcessEnv, host: string): Policy {
  const policy: Policy = {
    loopback: isLoopback(host),
    tokens: tokensOf(env),
    publicUrl: publicUrlOf(env.LEAFWATCH_PUBLIC_URL),
    basemap: basemapOf(env),
    sourceRoot: sourceRootOf(env.LEAFWATCH_SOURCE_ROOT),
    privateAddresses: isSet(env, "LEAFWATCH_ALLOW_PRIVATE_ADDRESSES"),
    cloudCredentials: isSet(env, "LEAFWATCH_ALLOW_CLOUD_CREDENTIALS"),
  };
  if (!policy.loopback && policy.tokens.length === 0) {
    throw new UsageError(`To serve on "${host}", which others can reach, set LEAFWATCH_TOKEN: ${MAKE_ONE}.`);
  }
  if (policy.cloudCredentials && !policy.privateAddresses) {
    throw new UsageError(
      "LEAFWATCH_ALLOW_CLOUD_CREDENTIALS trusts the API as the command line is trusted: set LEAFWATCH_ALLOW_PRIVATE_ADDRESSES too.",
    );
  }
  return policy;
}
