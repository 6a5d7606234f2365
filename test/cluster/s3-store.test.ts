import { randomUUID } from "node:crypto";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openS3Store } from "../../src/platform/store/s3.ts";
import { startS3 } from "../support/s3.ts";
import { keysIn, testStoreContract } from "../support/store-contract.ts";

let s3: Awaited<ReturnType<typeof startS3>>;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

const open = (prefix: string = randomUUID()) => openS3Store(`s3://${s3.bucket}/${prefix}`, s3.env);

testStoreContract(open);

test("a store keeps to its prefix", async () => {
  await open("our tiles/").put("a/1", [Buffer.from("ours")]);
  expect(await keysIn(open(""), "our tiles/")).toEqual(["our tiles/a/1"]);
  expect(await keysIn(open("our"), "")).toEqual([]);
});

test("a listing goes on past the thousand keys of one page", async () => {
  const store = open();
  const keys = Array.from({ length: 1001 }, (_, index) => `many/${index}`);
  for (const key of keys) {
    await store.put(key, [new Uint8Array(1)]);
  }
  expect(await keysIn(store, "many/")).toEqual(keys.sort());
});

test("a missing bucket says what to do", async () => {
  const writing = openS3Store("s3://absent/tiles", s3.env).put("a", []);
  await expect(writing).rejects.toThrow("Cannot write s3://absent/tiles/a, as there is no such bucket: create it");
});
