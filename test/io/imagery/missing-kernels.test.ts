import { deflateSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { kernelInflate } from "../../../src/io/imagery/kernels.ts";
import { packagePath } from "../../../src/io/package-root.ts";

vi.mock("../../../src/io/package-root.ts", () => ({ packagePath: vi.fn(() => "/no/such/kernels.wasm") }));

test("a build without the kernels' file leaves the work to the plain loops", () => {
  expect(kernelInflate(deflateSync(new Uint8Array(64)), 64)).toBeUndefined();
  expect(packagePath).toHaveBeenCalledWith("dist", "kernels.wasm");
});
