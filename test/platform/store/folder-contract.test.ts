import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { openFolderStore } from "../../../src/platform/store/folder.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { testStoreContract } from "../../support/store-contract.ts";

testStoreContract(() => openFolderStore(scratchFolder()));

test("a cold file has exactly its bytes, whatever its size and whatever was written before it", async () => {
  const store = openFolderStore(scratchFolder());
  for (const size of [2 ** 21 + 4097, 2 ** 21, 2 ** 20 + 1, 5, 10 * 2 ** 20]) {
    const bytes = randomBytes(size);
    await store.put(`cold/${size}`, [bytes.subarray(0, 3), bytes.subarray(3)], { cold: true });
    expect(bytes.equals(await store.get(`cold/${size}`))).toBe(true);
  }
});
