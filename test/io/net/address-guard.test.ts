import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  isPrivateAddress,
  PrivateAddressError,
  publicOnlyLookup,
  requirePublicHost,
} from "../../../src/io/net/address-guard.ts";

const words = (text: string) => text.trim().split(/\s+/);

test("addresses that are not public unicast are private", () => {
  const addresses = words(`0.0.0.0 10.255.255.255 100.64.0.0 100.127.255.255 127.8.0.1 169.254.169.254 172.16.0.0
    172.31.255.255 192.168.1.1 224.0.0.1 255.255.255.255 :: ::1 ::7f00:1 fe80::1 fe80::1%eth0 fd00:ec2::254 ff02::1
    ::ffff:10.0.0.1 64:ff9b::7f00:1 64:ff9b:1::1 2002:c0a8:101::1 2001::1 not-an-address 127.1`);
  expect(addresses.filter((address) => !isPrivateAddress(address))).toEqual([]);
});

test("the neighbours of private ranges are public", () => {
  const addresses = words(`9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255
    2600::1 2001:200::1 ::ffff:11.0.0.1 64:ff9b::b00:1 2002:b00:1::1`);
  expect(addresses.filter(isPrivateAddress)).toEqual([]);
});

test("an IPv4 address is judged the same inside IPv6", () => {
  const judgedAlike = fc.property(fc.ipV4(), (address) => {
    const [a, b, c, d] = address.split(".").map(Number);
    const sixToFour = `2002:${(a * 256 + b).toString(16)}:${(c * 256 + d).toString(16)}::1`;
    const forms = [`::ffff:${address}`, `64:ff9b::${address}`, sixToFour];
    return forms.every((form) => isPrivateAddress(form) === isPrivateAddress(address));
  });
  fc.assert(judgedAlike, { seed: 1, numRuns: 500 });
});

test("a URL's literal host is refused in every spelling", () => {
  for (const host of words("127.0.0.1 2130706433 0x7f.1 [::1] [::ffff:127.0.0.1] LOCALHOST. a.localhost")) {
    expect(() => requirePublicHost(new URL(`http://${host}/`))).toThrow(PrivateAddressError);
  }
  expect(() => requirePublicHost(new URL("https://example.org/"))).not.toThrow();
});

test.each([true, false])("a name that resolves to loopback is refused (autoSelectFamily %s)", async (auto) => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  const socket = connect({ host: "localhost", port, lookup: publicOnlyLookup, autoSelectFamily: auto });
  await expect(once(socket, "connect")).rejects.toThrow(PrivateAddressError);
  server.close();
});
