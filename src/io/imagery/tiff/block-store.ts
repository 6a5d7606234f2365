import { releaseBuffer } from "../../../core/buffer-pool.ts";
import { TILE_SIZE } from "../../../core/geo/grid.ts";
import { clamp } from "../../../core/rounding.ts";
import { type ByteRange, type ByteSource, readRanges } from "../byte-source.ts";
import type { BlockDecoder } from "./block.ts";
import { damaged, errorOfFile } from "./errors.ts";
import { ARRAYS, blockBytes, type Layout, type Samples } from "./layout.ts";

/** Tiles are read in rows of up to 8, and the next row shares blocks with this one. */
const SWEEP_PIXELS = 8 * TILE_SIZE;

/** The cache holds one such sweep, within these bounds. The lower one leaves room for a sweep that is reprojected. */
const CACHE_BYTES = { least: 2 ** 22, most: 2 ** 28 };

/** The most that is asked for at once, however many blocks a tile of a much coarser grid covers. */
const BATCH_BYTES = 2 ** 25;

/** No codec makes a block much larger than it was. The margin is for the headers of tiny blocks. */
const STORED_MARGIN_BYTES = 2 ** 16;

/** An image's blocks, decoded on demand. The last ones used are kept. */
export class BlockStore {
  readonly layout: Layout;
  readonly #source: ByteSource;
  readonly #decode: BlockDecoder;
  readonly #cache = new Map<number, Samples[]>();
  readonly #bandsRead = new Set<number>();
  readonly #spent = new Set<number>();
  #dropped: Samples[] = [];
  #ahead = new Map<number, Uint8Array>();
  #blank: Samples | undefined;

  constructor(source: ByteSource, layout: Layout, decode: BlockDecoder) {
    this.layout = layout;
    this.#source = source;
    this.#decode = decode;
  }

  /** Hands each block of a band to `use`, in no set order. Blocks are counted along their rows. Leave them unchanged. */
  async visit(band: number, blocks: Iterable<number>, use: (block: number, samples: Samples) => void): Promise<void> {
    const { bandsPerBlock, blockCount, byteCounts } = this.layout;
    const first = bandsPerBlock === 1 ? band * blockCount : 0;
    const plane = bandsPerBlock === 1 ? 0 : band;
    this.#bandsRead.add(first);
    const absent: number[] = [];
    for (const block of blocks) {
      const kept = this.#cache.get(first + block);
      if (kept) {
        this.#cache.delete(first + block);
        this.#cache.set(first + block, kept);
        use(block, kept[plane]);
      } else if (byteCounts[first + block] === 0) {
        use(block, this.#blankBlock());
      } else {
        absent.push(first + block);
      }
    }
    const batchSize = Math.ceil(BATCH_BYTES / blockBytes(this.layout));
    for (let start = 0; start < absent.length; start += batchSize) {
      const batch = absent.slice(start, start + batchSize);
      for (const [at, planes] of (await this.#load(batch)).entries()) {
        use(batch[at] - first, planes[plane]);
      }
    }
  }

  /** Fetches in one go, and holds until the next call, the stored bytes of blocks that are about to be visited. */
  async fetchAhead(bands: number[], blocks: number[]): Promise<void> {
    const { bandsPerBlock, blockCount, byteCounts } = this.layout;
    const firsts = bandsPerBlock === 1 ? bands.map((band) => band * blockCount) : [0];
    let room = BATCH_BYTES;
    const absent = [...new Set(firsts.flatMap((first) => blocks.map((block) => first + block)))].filter((block) => {
      const size = this.#cache.has(block) ? 0 : byteCounts[block];
      room -= size;
      return size > 0 && room >= 0;
    });
    const stored = await this.#storedBytes(absent);
    this.#ahead = new Map(absent.map((block, at) => [block, stored[at]]));
  }

  async #storedBytes(blocks: number[]): Promise<Uint8Array[]> {
    const { offsets, byteCounts } = this.layout;
    const ahead = this.#ahead;
    const ranges: ByteRange[] = [];
    for (const block of blocks) {
      if (!ahead.has(block)) {
        ranges.push({ offset: offsets[block], length: byteCounts[block] });
      }
    }
    const fetched = await readRanges(this.#source, ranges);
    let next = 0;
    return ahead.size === 0 ? fetched : blocks.map((block) => ahead.get(block) ?? fetched[next++]);
  }

  /** Says that a block will not be wanted after the next `recycle`. Its memory is then reused while it is still warm. */
  spend(band: number, block: number): void {
    this.#spent.add(this.layout.bandsPerBlock === 1 ? band * this.layout.blockCount + block : block);
  }

  /** Lets the memory of the blocks last dropped or spent, or of all, be used again. Nothing may still hold their samples. */
  recycle(all: boolean): void {
    this.#dropped.splice(0).forEach(releaseBuffer);
    for (const block of all ? this.#cache.keys() : this.#spent) {
      const planes = this.#cache.get(block);
      this.#cache.delete(block);
      if (planes) {
        releaseBuffer(planes[0]);
      }
    }
    this.#spent.clear();
  }

  async #load(blocks: number[]): Promise<Samples[][]> {
    const { byteCounts } = this.layout;
    try {
      const swollen = blocks.find((block) => byteCounts[block] > 4 * blockBytes(this.layout) + STORED_MARGIN_BYTES);
      if (swollen !== undefined) {
        throw damaged(`block ${swollen} claims ${byteCounts[swollen]} bytes, far more than its pixels take`);
      }
      const stored = await this.#storedBytes(blocks);
      const decoded: Samples[][] = [];
      for (let at = 0; at < blocks.length; at++) {
        decoded.push(this.#decode(stored[at], blocks[at]));
        this.#cache.set(blocks[at], decoded[at]);
      }
      stored.forEach(releaseBuffer);
      this.#trim();
      return decoded;
    } catch (thrown) {
      throw errorOfFile(this.#source.name, thrown);
    }
  }

  #trim(): void {
    const { blockWidth, blockHeight, blocksAcross } = this.layout;
    const across = Math.min(blocksAcross, Math.ceil(SWEEP_PIXELS / blockWidth) + 1);
    const sweep = across * (Math.ceil(TILE_SIZE / blockHeight) + 1) * this.#bandsRead.size;
    const size = blockBytes(this.layout);
    const capacity = clamp(sweep * size, CACHE_BYTES.least, CACHE_BYTES.most) / size;
    this.#dropped = [];
    for (const [oldest, planes] of this.#cache) {
      if (this.#cache.size <= capacity) {
        return;
      }
      this.#cache.delete(oldest);
      this.#dropped.push(planes[0]);
    }
  }

  /** A block that a sparse file leaves out is all no data, or all 0 if the file declares none. */
  #blankBlock(): Samples {
    const { type, blockWidth, blockHeight, noData } = this.layout;
    this.#blank ??= new ARRAYS[type](blockWidth * blockHeight).fill(noData ?? 0);
    return this.#blank;
  }
}
