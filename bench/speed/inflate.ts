/** A task for a worker thread: reads a GeoTIFF's blocks and inflates them, and does nothing else. */
import { equal } from "node:assert/strict";
import { inflateSync } from "node:zlib";
import { kernelInflate } from "../../src/io/imagery/kernels.ts";
import { openBytes } from "../../src/io/imagery/open-bytes.ts";
import { readDirectory } from "../../src/io/imagery/tiff/directory.ts";
import { layoutOf } from "../../src/io/imagery/tiff/layout.ts";

export type Inflater = "node:zlib" | "our own inflate";

export default async function inflateFile({ path, inflater }: { path: string; inflater: Inflater }): Promise<void> {
  const source = await openBytes({ href: path });
  try {
    const { offsets, byteCounts, rowBytes, blockHeight } = layoutOf(await readDirectory(source), source.size);
    const size = rowBytes * blockHeight;
    for (const [block, offset] of offsets.entries()) {
      const [stored] = await source.read([{ offset, length: byteCounts[block] }]);
      const bytes =
        inflater === "node:zlib" ? inflateSync(stored, { chunkSize: size + 1 }) : kernelInflate(stored, size);
      equal(bytes?.length, size);
    }
  } finally {
    await source.close();
  }
}
