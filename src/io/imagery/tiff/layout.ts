import { type Directory, textOf } from "./directory.ts";
import { damaged, FormatError, REWRITE, truncated } from "./errors.ts";

export const ARRAYS = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type SampleType = keyof typeof ARRAYS;

export type Samples =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

/** How an image's samples are stored. A block is a tile or a strip. */
export interface Layout {
  width: number;
  height: number;
  bandCount: number;
  /** What samples are read as: the smallest type that holds `bits` in `format`. */
  type: SampleType;
  bits: number;
  format: number;
  /** As a sample of `type` would hold it. */
  noData: number | undefined;
  littleEndian: boolean;
  compression: number;
  predictor: number;
  tiled: boolean;
  blockWidth: number;
  blockHeight: number;
  blocksAcross: number;
  /** Of one band, if each band has blocks of its own. */
  blockCount: number;
  /** 1 if each band has blocks of its own, and otherwise `bandCount`. */
  bandsPerBlock: number;
  /** The bytes in one row of a block, once decompressed. */
  rowBytes: number;
  offsets: number[];
  /** 0 for a block that a sparse file leaves out. */
  byteCounts: number[];
}

export const FORMAT = { unsigned: 1, signed: 2, float: 3 };

export const UNCOMPRESSED = 1;

/** A whole Sentinel-2 band in one strip, 241 MB, just fits. */
const MOST_BLOCK_BYTES = 2 ** 28;

/** Hyperspectral images have a few hundred. */
const MOST_BANDS = 4096;

/** Pixels are counted in 32-bit integers. */
const LONGEST_SIDE = 2 ** 30;

/** Uncompressed strips larger than this are read a few rows at a time. */
const PLAIN_STRIP_BYTES = 2 ** 18;

const SEPARATE_PLANES = 2;

function sampleType(bits: number, format: number): SampleType {
  const whole = [8, 16, 32].find((size) => bits <= size);
  if (format === FORMAT.float && [16, 32, 64].includes(bits)) {
    return bits === 64 ? "float64" : "float32";
  }
  if (format === FORMAT.signed && whole === bits) {
    return `int${whole}` as SampleType;
  }
  if (format === FORMAT.unsigned && whole && bits > 0 && bits !== 24) {
    return `uint${whole}` as SampleType;
  }
  if (bits === 64 && format <= FORMAT.signed) {
    return "float64";
  }
  throw new FormatError(
    `has samples that are not supported (${bits} bits, format ${format}). Convert it: gdal_translate -ot Float32`,
  );
}

function noDataOf(codes: number[] | undefined, type: SampleType): number | undefined {
  const text = textOf(codes).trim();
  if (text === "") {
    return undefined;
  }
  const value = Number(text.replace(/inf(inity)?$/i, "Infinity").replace(",", "."));
  if (type === "float32") {
    return Math.fround(value);
  }
  // A value that no sample can hold marks none.
  return type === "float64" || ARRAYS[type].of(value)[0] === value ? value : undefined;
}

function count(values: number[] | undefined, what: string, otherwise?: number): number {
  const value = values?.[0] ?? otherwise;
  if (value === undefined || !Number.isInteger(value) || value < 1) {
    throw damaged(`its header gives no valid ${what}`);
  }
  return value;
}

function checkBlocks(layout: Layout, fileSize: number): void {
  const { offsets, byteCounts } = layout;
  const expected = (layout.blockCount * layout.bandCount) / layout.bandsPerBlock;
  if (offsets.length < expected || byteCounts.length < expected) {
    throw damaged(`its size calls for ${expected} blocks, and it lists ${Math.min(offsets.length, byteCounts.length)}`);
  }
  let end = 0;
  for (let block = 0; block < expected; block++) {
    const [offset, length] = [offsets[block], byteCounts[block]];
    if (!Number.isInteger(offset) || !Number.isInteger(length) || length < 0 || (length > 0 && offset < 8)) {
      throw damaged(`block ${block} has no valid place`);
    }
    end = Math.max(end, offset + length);
  }
  if (end > fileSize) {
    throw truncated(fileSize, end);
  }
}

/** Some writers save a whole band as one uncompressed strip, of which a field needs very little. */
function withShortStrips(layout: Layout): Layout {
  const { rowBytes, height, blockCount, byteCounts } = layout;
  const blockHeight = Math.max(1, Math.floor(PLAIN_STRIP_BYTES / rowBytes));
  const planes = layout.offsets.slice(0, layout.bandCount / layout.bandsPerBlock);
  const isWhole = planes.every((_, plane) => byteCounts[plane] >= height * rowBytes);
  if (layout.tiled || layout.compression !== UNCOMPRESSED || blockCount > 1 || blockHeight >= height || !isWhole) {
    return layout;
  }
  const rows = Array.from({ length: Math.ceil(height / blockHeight) }, (_, strip) => strip * blockHeight);
  return {
    ...layout,
    blockHeight,
    blockCount: rows.length,
    offsets: planes.flatMap((offset) => rows.map((row) => offset + row * rowBytes)),
    byteCounts: planes.flatMap(() => rows.map((row) => Math.min(blockHeight, height - row) * rowBytes)),
  };
}

/** Checks all that can be checked without reading a block. */
export function layoutOf({ tags, littleEndian }: Directory, fileSize: number): Layout {
  const width = count(tags.width, "width");
  const height = count(tags.height, "height");
  const bandCount = count(tags.samplesPerPixel, "number of bands", 1);
  const bits = count(tags.bitsPerSample, "sample size", 1);
  const format = count(tags.sampleFormat, "sample format", FORMAT.unsigned);
  if (tags.bitsPerSample?.some((other) => other !== bits) || tags.sampleFormat?.some((other) => other !== format)) {
    throw new FormatError("has bands of different types. Save them all in one type.");
  }
  const type = sampleType(bits, format);
  const tiled = tags.tileWidth !== undefined;
  const blockWidth = tiled ? count(tags.tileWidth, "tile width") : width;
  const blockHeight = tiled ? count(tags.tileHeight, "tile height") : count(tags.rowsPerStrip, "strip height", height);
  const bandsPerBlock = tags.planarConfiguration?.[0] === SEPARATE_PLANES ? 1 : bandCount;
  const blocksAcross = Math.ceil(width / blockWidth);
  const stored: Layout = {
    width,
    height,
    bandCount,
    type,
    bits,
    format,
    littleEndian,
    tiled,
    blockWidth,
    blocksAcross,
    bandsPerBlock,
    noData: noDataOf(tags.noData, type),
    compression: count(tags.compression, "compression", UNCOMPRESSED),
    predictor: tags.predictor?.[0] || 1,
    blockHeight: tiled ? blockHeight : Math.min(height, blockHeight),
    blockCount: blocksAcross * Math.ceil(height / blockHeight),
    rowBytes: Math.ceil((blockWidth * bandsPerBlock * bits) / 8),
    offsets: tags.tileOffsets ?? tags.stripOffsets ?? [],
    byteCounts: tags.tileBytes ?? tags.stripBytes ?? [],
  };
  if (bandCount > MOST_BANDS || Math.max(width, height) > LONGEST_SIDE) {
    throw damaged(`it claims ${bandCount} bands of ${width} × ${height} pixels`);
  }
  checkBlocks(stored, fileSize);
  const layout = withShortStrips(stored);
  if (blockBytes(layout) > MOST_BLOCK_BYTES) {
    throw new FormatError(
      `has blocks of ${blockWidth} × ${layout.blockHeight} pixels, past the limit of 256 MB. ${REWRITE}`,
    );
  }
  return layout;
}

/** The memory that one decoded block takes. */
export function blockBytes({ blockWidth, blockHeight, bandsPerBlock, type }: Layout): number {
  return blockWidth * blockHeight * bandsPerBlock * ARRAYS[type].BYTES_PER_ELEMENT;
}
