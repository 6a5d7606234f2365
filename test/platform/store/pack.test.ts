import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openFolderStore } from "../../../src/platform/store/folder.ts";
import { PackWriter, readSlice, readSlices } from "../../../src/platform/store/pack.ts";
import { scratchFolder } from "../../support/scratch.ts";

async function storedRecord() {
  const folder = scratchFolder();
  const store = openFolderStore(folder);
  const pack = new PackWriter(store, "a/");
  const slice = await pack.add(Uint8Array.of(1, 2, 3));
  await pack.flush();
  return { store, slice, path: join(folder, slice.pack) };
}

test("records read back in order, from as many packs as their size takes", async () => {
  const store = openFolderStore(scratchFolder());
  const pack = new PackWriter(store, "a/");
  const slices = [];
  for (let index = 0; index < 20; index++) {
    slices.push(await pack.add(new Uint8Array(2 ** 20).fill(index)));
  }
  await pack.flush();
  const lastBytes = [];
  for await (const payload of readSlices(store, slices)) {
    lastBytes.push(payload.at(-1));
  }
  expect(lastBytes).toEqual(slices.map((_, index) => index));
  expect(new Set(slices.map((slice) => slice.pack)).size).toBe(3);
});

test.each([
  ["a flipped bit", [17], /damaged/],
  ["a flipped bit in a record's version", [12], /damaged/],
  ["a newer format of the pack and its record", [4, 12], /newer Leafwatch/],
])("%s is reported, and never read as pixels", async (_, places, message) => {
  const { store, slice, path } = await storedRecord();
  const bytes = readFileSync(path);
  for (const at of places) {
    bytes[at] ^= 2;
  }
  writeFileSync(path, bytes);
  await expect(readSlice(store, slice)).rejects.toThrow(message);
});

test("a pack that is cut short is reported", async () => {
  const { store, slice, path } = await storedRecord();
  truncateSync(path, slice.offset + 9);
  await expect(readSlice(store, slice)).rejects.toThrow(/cut short/);
});
