/** The kernels' memory is laid out once, and never grows. Their own tables lie below `STORED`. Sizes are in bytes. */

/** As in the core. */
export const NO_DATA: i16 = -32_768;

/** The largest block that is inflated here: 512 × 512 samples of 32 bits, or 724 × 724 of 16. */
export const BLOCK_BYTES: i32 = 1 << 20;

/** Loops read and write whole words and vectors past the ends of their data, and check for it afterwards. */
const SLACK: i32 = 12 << 10;

/** A tile of 256 × 256 samples of 16 bits. */
const TILE_BYTES: i32 = 1 << 17;

/** The tokens of a round of inflating. */
export const LANES: u32 = 1 << 16;

export const STORED: u32 = 1 << 17;
export const BLOCK: u32 = STORED + BLOCK_BYTES + SLACK;
export const RED: u32 = BLOCK + BLOCK_BYTES + SLACK;
export const NIR: u32 = RED + TILE_BYTES + SLACK;
export const NDVI: u32 = NIR + TILE_BYTES + SLACK;

/** Pairs of start and length, as in the core's `Runs`. A tile has at most 65,536. */
export const RUNS: u32 = NDVI + TILE_BYTES + SLACK;

const PASSAGE: u32 = 4096 - 16;

/** V8 builds a constant vector afresh on each round of a loop, but keeps in a register one that came from memory. */
export function held(vector: v128): v128 {
  v128.store(PASSAGE, vector);
  return v128.load(PASSAGE);
}
