/** The way that a request takes: direct or through the proxy that the environment names, guarded or not. */
import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { Agent, type Dispatcher, EnvHttpProxyAgent } from "undici";
import { isPrivateAddress, PrivateAddressError, publicOnlyLookup, requirePublicHost } from "./address-guard.ts";

const PROXY_SETTINGS = ["https_proxy", "HTTPS_PROXY", "http_proxy", "HTTP_PROXY"];

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

const agents = new Map<string, Dispatcher>();

/** None if the name cannot be looked up here. */
async function addressesOf({ hostname }: URL): Promise<string[]> {
  const host = hostname.replace(/^\[|\]$/g, "");
  const found = isIP(host) ? [{ address: host }] : await lookup(host, { all: true }).catch(() => []);
  return found.map(({ address }) => address);
}

/** Whether all of a host's addresses are private. One that is unknown counts as public, and so is trusted less. */
export async function isPrivateHost(url: URL): Promise<boolean> {
  const addresses = await addressesOf(url);
  return addresses.length > 0 && addresses.every(isPrivateAddress);
}

export async function routeTo(url: URL, publicOnly: boolean): Promise<Dispatcher> {
  const proxied = PROXY_SETTINGS.some((name) => process.env[name]) && !LOOPBACK.test(url.hostname);
  if (publicOnly) {
    requirePublicHost(url);
    // A proxy looks the name up itself, out of the guard's sight.
    if (proxied && (await addressesOf(url)).some(isPrivateAddress)) {
      throw new PrivateAddressError(url.hostname);
    }
  }
  // Guarded requests have their own connections, as one from a shared pool would skip the lookup.
  const key = `${proxied} ${publicOnly}`;
  const options = publicOnly ? { connect: { lookup: publicOnlyLookup } } : {};
  const agent = agents.get(key) ?? (proxied ? new EnvHttpProxyAgent(options) : new Agent(options));
  agents.set(key, agent);
  return agent;
}
