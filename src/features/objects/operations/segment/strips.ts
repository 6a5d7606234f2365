import pLimit from "p-limit";
import { BLOCK_SIZE, claim, hideClaimed, type Strip, stripAt, turnsOf } from "../../../../core/objects/blocks.ts";
import type { BandStack } from "../../../../io/imagery/band-stack.ts";
import type { WorkerPool } from "../../../../platform/threads/pool.ts";
import { TASKS } from "../../tasks/index.ts";
import type { BlockObject, Method } from "../../tasks/segment-block.ts";

export interface NumberedObject extends BlockObject {
  id: number;
  cut: boolean;
}

export interface Segmenting {
  stack: BandStack;
  pool: Pick<WorkerPool, "run" | "capacity">;
  method: Method;
  margin: number;
  onObjects(objects: NumberedObject[]): Promise<void>;
  onProgress(share: number): void;
}

/** Each row of blocks, once its labels are final. Neither they nor the ids depend on the number of threads. */
export async function* segmentStrips(work: Segmenting): AsyncGenerator<Strip, undefined> {
  const { stack, pool, method, margin } = work;
  const { whole, names, grid } = stack;
  const limit = pLimit(pool.capacity);
  const blockCount = Math.ceil(whole.width / BLOCK_SIZE) * Math.ceil(whole.height / BLOCK_SIZE);
  let done = 0;
  let count = 0;
  let above: Strip | undefined;
  for (let row = 0; row < whole.height; row += BLOCK_SIZE) {
    const strip = stripAt(whole, row, margin, above);
    above = strip;
    const crop = await stack.read(strip);
    for (const blocks of turnsOf(strip, margin)) {
      const results = await limit.map(blocks, async (block) => {
        const image = crop(block.window);
        hideClaimed(strip, block.window, image.bands[0]);
        const result = await pool.run(TASKS.segmentBlock, { block, image, names, grid, method });
        work.onProgress(++done / blockCount);
        return result;
      });
      for (const [at, { labels, objects }] of results.entries()) {
        const cut = claim(strip, blocks[at].window, labels, count);
        await work.onObjects(objects.map((object, index) => ({ ...object, id: ++count, cut: cut.has(index + 1) })));
      }
    }
    yield strip;
  }
}
