import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { TileStore } from "../../src/platform/store/store.ts";

export async function keysIn(store: TileStore, prefix: string) {
  const keys: string[] = [];
  for await (const { key } of store.list(prefix)) {
    keys.push(key);
  }
  return keys.sort();
}

/** What every tile store must do. `open` gives an empty one. */
export function testStoreContract(open: () => TileStore) {
  test("a file is its chunks joined, whether empty or large", async () => {
    const store = open();
    const large = randomBytes(3_000_000);
    await store.put("a/large", [large.subarray(0, 7), new Uint8Array(), large.subarray(7)]);
    await store.put("a/empty", []);
    expect(large.equals(await store.get("a/large"))).toBe(true);
    expect(await store.get("a/empty")).toHaveLength(0);
  });

  test("a range gives exactly its bytes, in a buffer of their own", async () => {
    const store = open();
    const file = Uint8Array.from({ length: 200 }, (_, index) => index);
    await store.put("file", [file]);
    const ranges = fc.asyncProperty(fc.nat(200), fc.nat(200), async (one, other) => {
      const [offset, end] = [Math.min(one, other), Math.max(one, other)];
      const bytes = await store.get("file", { offset, length: end - offset });
      expect([...new Uint8Array(bytes.buffer)]).toEqual([...file.subarray(offset, end)]);
    });
    const examples: [number, number][] = [
      [0, 0],
      [0, 200],
      [7, 7],
      [200, 200],
    ];
    await fc.assert(ranges, { seed: 1, numRuns: 25, examples });
  });

  test("a missing file and a range past the end are refused, by name", async () => {
    const store = open();
    await store.put("short", [new Uint8Array(10)]);
    await expect(store.get("absent")).rejects.toThrow("absent");
    await expect(store.get("short", { offset: 5, length: 6 })).rejects.toThrow("short is cut short");
    await expect(store.get("short", { offset: 20, length: 1 })).rejects.toThrow("short is cut short");
  });

  test("a folder lists its files at any depth, and not those of a folder whose name starts alike", async () => {
    const store = open();
    const keys = ["a/1", "a/b/é &+%20.pack", "ab/2"];
    await Promise.all(keys.map((key) => store.put(key, [new Uint8Array(1)])));
    expect(await keysIn(store, "")).toEqual(keys);
    expect(await keysIn(store, "a/")).toEqual(keys.slice(0, 2));
    expect(await keysIn(store, "none/")).toEqual([]);
    for await (const { modified } of store.list("")) {
      expect(Math.abs(Date.now() - modified.getTime())).toBeLessThan(600_000);
    }
  });

  test("removing takes only the named files, and minds none that is gone", async () => {
    const store = open();
    const keys = Array.from({ length: 20 }, (_, index) => `a/${index}`);
    await Promise.all(keys.map((key) => store.put(key, [new Uint8Array(1)])));
    await store.remove([]);
    await store.remove([...keys.slice(1), "a/gone"]);
    expect(await keysIn(store, "")).toEqual(["a/0"]);
  });
}
