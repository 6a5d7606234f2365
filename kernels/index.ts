/** The hot loops of reading imagery, in AssemblyScript. Each has a plain twin that tests hold it to, bit for bit. */
export { inflate } from "./inflate";
export { BLOCK, BLOCK_BYTES, NDVI, NIR, RED, RUNS, STORED } from "./memory";
export { describeBand, ndviOfRuns } from "./ndvi";
export { undoDifferences } from "./predictor";
export { findRuns, TALLY, TOTALS, tally } from "./tally";
