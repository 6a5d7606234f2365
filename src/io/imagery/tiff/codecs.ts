import { createRequire } from "node:module";
import { constants, inflateSync } from "node:zlib";
import { codeOf } from "../../../core/errors.ts";
import { kernelInflate } from "../kernels.ts";
import type { Tags } from "./directory.ts";
import { FormatError, REWRITE } from "./errors.ts";
import { type Layout, UNCOMPRESSED } from "./layout.ts";
import { decodeLzw } from "./lzw.ts";

/** Gives a block's bytes in an array that the caller may change. */
export type Decompress = (stored: Uint8Array) => Uint8Array;

interface Codec {
  name: string;
  /** The predictor tag counts for these only. */
  predicts?: boolean;
  load?: (size: number, layout: Layout, tags: Tags) => Decompress | Promise<Decompress>;
}

const YCBCR = 6;

function inflater(size: number): Decompress {
  // One spare byte in the chunk keeps zlib from allocating a second one, and from copying both.
  const options = { chunkSize: Math.max(constants.Z_MIN_CHUNK, size + 1), maxOutputLength: 2 * size };
  return (stored) => {
    try {
      return kernelInflate(stored, size)?.slice() ?? inflateSync(stored, options);
    } catch (thrown) {
      throw codeOf(thrown) === "ERR_BUFFER_TOO_LARGE" ? new Error("it inflates to far more than its size") : thrown;
    }
  };
}

async function zstandard(size: number): Promise<Decompress> {
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  return (stored) => decoder.decode(stored, size);
}

function unpackBits(stored: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let written = 0;
  for (let at = 0; at < stored.length && written < size; ) {
    const code = stored[at++];
    if (code < 128) {
      const literal = stored.subarray(at, at + Math.min(code + 1, size - written));
      output.set(literal, written);
      written += literal.length;
      at += code + 1;
    } else if (code > 128 && at < stored.length) {
      output.fill(stored[at++], written, written + 257 - code);
      written += 257 - code;
    }
  }
  return output.subarray(0, written);
}

interface Lerc {
  decode(blob: ArrayBuffer, options: object): { pixels: (Uint8Array | Float32Array)[]; mask?: Uint8Array | null };
}

/** `geotiff` drops LERC's mask, which is where NaN is kept, so the library is called directly. */
async function lerc(size: number, layout: Layout, tags: Tags): Promise<Decompress> {
  const library: Lerc = createRequire(import.meta.url)("lerc");
  const unwrap = await [undefined, inflater, zstandard][tags.lercParameters?.[1] ?? 0]?.(2 * size + 4096);
  return (stored) => {
    const blob = new Uint8Array(unwrap ? unwrap(stored) : stored).buffer;
    const header = new DataView(blob);
    const version = header.getInt32(6, true);
    const [rows, columns, depth] = [0, 4, 8].map((at) => header.getInt32((version >= 3 ? 14 : 10) + at, true));
    const bands = version >= 4 ? depth : 1;
    if (columns !== layout.blockWidth || rows > layout.blockHeight || bands !== layout.bandsPerBlock) {
      throw new Error("its LERC header does not fit the image");
    }
    const { pixels, mask } = library.decode(blob, { returnPixelInterleavedDims: true });
    const [values] = pixels;
    for (let at = 0; mask && at < values.length; at++) {
      values[at] = mask[Math.floor(at / bands)] ? values[at] : Number.NaN;
    }
    return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  };
}

/** The decoder allocates whatever the frame header claims, so that is checked first. */
function checkJpegFrame(stored: Uint8Array, layout: Layout): void {
  const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
  let at = 2;
  while (![0xffc0, 0xffc1, 0xffc2].includes(view.getUint16(at))) {
    at += 2 + view.getUint16(at + 2);
  }
  const [rows, columns, bands] = [view.getUint16(at + 5), view.getUint16(at + 7), view.getUint8(at + 9)];
  if (columns !== layout.blockWidth || rows > layout.blockHeight || bands !== layout.bandsPerBlock) {
    throw new Error("its JPEG header does not fit the image");
  }
}

/** The coefficients are those of JFIF. */
function colourFromLuminance(bytes: Uint8Array): void {
  const clamped = new Uint8ClampedArray(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length; at += 3) {
    const [luminance, blue, red] = [bytes[at], bytes[at + 1] - 128, bytes[at + 2] - 128];
    clamped[at] = luminance + 1.402 * red;
    clamped[at + 1] = luminance - 0.344136 * blue - 0.714136 * red;
    clamped[at + 2] = luminance + 1.772 * blue;
  }
}

async function jpeg(_size: number, layout: Layout, tags: Tags): Promise<Decompress> {
  const { getDecoder } = await import("geotiff");
  const parameters = {
    tileWidth: layout.blockWidth,
    tileHeight: layout.blockHeight,
    planarConfiguration: 1,
    bitsPerSample: layout.bits,
    predictor: 1,
    JPEGTables: tags.jpegTables && Uint8Array.from(tags.jpegTables),
  };
  const decoder = await getDecoder(layout.compression, parameters);
  return (stored) => {
    checkJpegFrame(stored, layout);
    const bytes = new Uint8Array(decoder.decodeBlock(new Uint8Array(stored).buffer) as ArrayBuffer);
    if (tags.photometric?.[0] === YCBCR) {
      colourFromLuminance(bytes);
    }
    return bytes;
  };
}

export function isDeflated(layout: Layout): boolean {
  return CODECS[layout.compression] === DEFLATE;
}

const DEFLATE: Codec = { name: "DEFLATE", predicts: true, load: inflater };
const JPEG: Codec = { name: "JPEG", load: jpeg };

const CODECS: Record<number, Codec | undefined> = {
  [UNCOMPRESSED]: { name: "no", load: () => (stored) => new Uint8Array(stored) },
  5: { name: "LZW", predicts: true, load: (size) => (stored) => decodeLzw(stored, size) },
  6: { name: "old-style JPEG" },
  7: JPEG,
  8: DEFLATE,
  32773: { name: "PackBits", load: (size) => (stored) => unpackBits(stored, size) },
  32946: DEFLATE,
  34887: { name: "LERC", load: lerc },
  34925: { name: "LZMA" },
  50000: { name: "ZSTD", predicts: true, load: zstandard },
  50001: { name: "WebP" },
  50002: { name: "JPEG XL" },
};

/** The decompressor for an image, and the predictor to undo after it. Rare codecs are loaded on demand. */
export async function codecFor(layout: Layout, tags: Tags): Promise<{ decompress: Decompress; predictor: number }> {
  const codec = CODECS[layout.compression] ?? { name: `an unknown (${layout.compression})` };
  if (!codec.load) {
    throw new FormatError(`uses ${codec.name} compression, which is not supported. ${REWRITE}`);
  }
  const plainColour = tags.photometric?.[0] !== YCBCR;
  if (codec === JPEG ? layout.bits !== 8 || !(plainColour || layout.bandsPerBlock === 3) : !plainColour) {
    throw new FormatError(`uses a form of JPEG or YCbCr colour that is not supported. ${REWRITE}`);
  }
  const decompress = await codec.load(layout.rowBytes * layout.blockHeight, layout, tags);
  return { decompress, predictor: codec.predicts ? layout.predictor : 1 };
}
