import { inflateSync } from "node:zlib";
import { PNG } from "pngjs";
import { damaged, truncated } from "../tiff/errors.ts";
import { checkSize, type Decoded } from "./decoded.ts";

const SIGNATURE_BYTES = 8;
const HEADER_BYTES = 13;

/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;

/** By colour type: grey, colour, palette, grey with alpha, colour with alpha. */
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const HAS_COLOUR = 2;

/** The chunks up to the closing one, and where that ends: some programs write more after it. */
function chunksOf(bytes: Buffer): { chunks: { type: string; data: Buffer }[]; end: number } {
  const chunks = [];
  let end = SIGNATURE_BYTES;
  while (chunks.at(-1)?.type !== "IEND") {
    const start = end;
    end += FRAME_BYTES + (start + 4 <= bytes.length ? bytes.readUInt32BE(start) : 0);
    if (end > bytes.length) {
      throw truncated(bytes.length, end);
    }
    chunks.push({ type: bytes.toString("latin1", start + 4, start + 8), data: bytes.subarray(start + 8, end - 4) });
  }
  return { chunks, end };
}

/** `pngjs` neither limits what an interlaced file inflates to, nor notices when a plain one has too few rows. */
function checkData(compressed: Buffer, rowBytes: number, height: number): void {
  const least = (rowBytes + 1) * height;
  // Interlacing makes under twice as many rows, each with a filter byte and perhaps a byte that is part filled.
  const most = least + 4 * height + 64;
  if (inflateSync(compressed, { maxOutputLength: most }).length < least) {
    throw damaged("it has fewer rows than its header says");
  }
}

export function decodePng(bytes: Buffer): Decoded {
  const { chunks, end } = chunksOf(bytes);
  const header = chunks[0].data;
  if (chunks[0].type !== "IHDR" || header.length !== HEADER_BYTES || !CHANNELS[header[9]] || header[8] > 16) {
    throw damaged("it does not start with a PNG header");
  }
  const width = header.readUInt32BE(0);
  const height = header.readUInt32BE(4);
  const [depth, colourType] = header.subarray(8);
  checkSize(width, height);
  const compressed = Buffer.concat(chunks.filter(({ type }) => type === "IDAT").map(({ data }) => data));
  checkData(compressed, Math.ceil((width * CHANNELS[colourType] * depth) / 8), height);
  return {
    width,
    height,
    rgba: PNG.sync.read(bytes.subarray(0, end), { skipRescale: depth === 16 }).data,
    grey: (colourType & HAS_COLOUR) === 0,
    exif: chunks.find(({ type }) => type === "eXIf")?.data,
  };
}
