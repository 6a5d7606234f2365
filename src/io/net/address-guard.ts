/** Keeps requests whose address came through the API on the public internet. */
import { lookup } from "node:dns";
import { BlockList, isIP, type LookupFunction } from "node:net";
import { InputError } from "../../core/errors.ts";

export class PrivateAddressError extends InputError {
  override name = "PrivateAddressError";

  /** It does not say what a name resolved to, which would map the private network for whoever asked. */
  constructor(host: string) {
    super(`${host} is not a public address. Name a public host, or ask the operator to add it at the command line.`);
  }
}

type Range = [network: string, prefix: number];

const PRIVATE_IPV4: Range[] = [
  ["0.0.0.0", 8], // unspecified
  ["10.0.0.0", 8],
  ["100.64.0.0", 10], // carrier-grade NAT
  ["127.0.0.0", 8],
  ["168.63.129.16", 32], // Azure's platform services, on an address that looks public
  ["169.254.0.0", 16], // link-local, where clouds serve their metadata
  ["172.16.0.0", 12],
  ["192.0.0.0", 24], // protocol assignments
  ["192.0.2.0", 24], // documentation
  ["192.88.99.0", 24], // 6to4 relays
  ["192.168.0.0", 16],
  ["198.18.0.0", 15], // benchmarking
  ["198.51.100.0", 24], // documentation
  ["203.0.113.0", 24], // documentation
  ["224.0.0.0", 3], // multicast, reserved and broadcast
];

const PRIVATE_IPV6: Range[] = [
  ["2001::", 23], // protocol assignments, with Teredo's tunnels
  ["2001:db8::", 32], // documentation
  ["3fff::", 20], // documentation
];

/** All other IPv6 addresses are loopback, link-local, unique-local, multicast or unassigned. */
const ROUTED_IPV6: Range[] = [
  ["2000::", 3],
  ["::ffff:0:0", 96], // IPv4-mapped
  ["64:ff9b::", 96], // NAT64
];

/** An IPv4 range, and the same as IPv6 carries it: mapped, through NAT64, and through 6to4. */
function everyFormOf([network, prefix]: Range): Range[] {
  const hex = Buffer.from(network.split(".").map(Number)).toString("hex");
  const groups = `${hex.slice(0, 4)}:${hex.slice(4)}`;
  return [
    [network, prefix],
    [`::ffff:${groups}`, 96 + prefix],
    [`64:ff9b::${groups}`, 96 + prefix],
    [`2002:${groups}::`, 16 + prefix],
  ];
}

function listOf(ranges: Range[]): BlockList {
  const list = new BlockList();
  for (const [network, prefix] of ranges) {
    list.addSubnet(network, prefix, isIP(network) === 4 ? "ipv4" : "ipv6");
  }
  return list;
}

const PRIVATE = listOf([...PRIVATE_IPV4.flatMap(everyFormOf), ...PRIVATE_IPV6]);
const ROUTED = listOf(ROUTED_IPV6);

/** True of all but a public unicast address, and so also of text that is no address. */
export function isPrivateAddress(ip: string): boolean {
  if (isIP(ip) === 4) {
    return PRIVATE.check(ip, "ipv4");
  }
  return isIP(ip) !== 6 || ip.includes("%") || !ROUTED.check(ip, "ipv6") || PRIVATE.check(ip, "ipv6");
}

/**
 * A `lookup` for `http.request` and `net.connect`. It judges the very addresses that are connected to, so a name cannot
 * turn private between a check and its use. Give it an agent of its own, as a pooled socket skips the lookup.
 */
export const publicOnlyLookup: LookupFunction = (hostname, options, callback) => {
  lookup(hostname, { ...options, all: true }, (error, found) => {
    if (error) {
      callback(error, []);
    } else if (found.some(({ address }) => isPrivateAddress(address))) {
      callback(new PrivateAddressError(hostname), []);
    } else if (options.all) {
      callback(null, found);
    } else {
      callback(null, found[0].address, found[0].family);
    }
  });
};

/** Node does not look up a literal address, so call this as well, on every URL and every redirect. */
export function requirePublicHost(url: URL): void {
  const host = url.hostname.replace(/^\[|\]$/g, "");
  if (isIP(host) === 0 ? /(^|\.)localhost\.?$/i.test(host) : isPrivateAddress(host)) {
    throw new PrivateAddressError(host);
  }
}
