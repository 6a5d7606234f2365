/** Images' descriptions on disk, at up to 16 kB each, so that they are worked out once and never all in memory. */
import { randomUUID } from "node:crypto";
import { open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { COLOUR_FIGURES, type Description } from "../../../../core/learn/chip.ts";

export interface Spool {
  add(description: Description): Promise<void>;
  /** Images are counted in the order in which they were added. */
  read(image: number): Promise<Description>;
}

const COLOUR_BYTES = COLOUR_FIGURES * Float32Array.BYTES_PER_ELEMENT;

export async function withSpool<Result>(use: (spool: Spool) => Promise<Result>): Promise<Result> {
  const path = join(tmpdir(), `leafwatch-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  const starts = [0];
  try {
    // With no name it goes when it is closed, however the process ends.
    await rm(path);
    return await use({
      async add({ colours, descriptors }): Promise<void> {
        await file.writeFile(
          Buffer.concat([new Uint8Array(colours.buffer, colours.byteOffset, COLOUR_BYTES), descriptors]),
        );
        starts.push(starts[starts.length - 1] + COLOUR_BYTES + descriptors.length);
      },
      async read(image): Promise<Description> {
        const bytes = new Uint8Array(starts[image + 1] - starts[image]);
        await file.read(bytes, 0, bytes.length, starts[image]);
        return {
          colours: new Float32Array(bytes.buffer, 0, COLOUR_FIGURES),
          descriptors: bytes.subarray(COLOUR_BYTES),
        };
      },
    });
  } finally {
    await file.close();
  }
}
