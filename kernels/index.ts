/**
 * The hot loops of reading imagery, in AssemblyScript. Each has a plain fallback that tests hold it to, bit for bit.
 */

export { decodeTile, encodeTile } from "./codec";
export { inflate } from "./inflate";
export { codesOfRuns, spreadCodes } from "./infrared";
export { BLOCK, BLOCK_BYTES, NDVI, NIR, RED, RUNS, STORED } from "./memory";
export { describeBand, ndviOfRuns } from "./ndvi";
export { undoDifferences } from "./predictor";
export { passingRuns } from "./quality";
export { TALLY, TOTALS, tally } from "./tally";
