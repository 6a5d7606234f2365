import { copyToPooled } from "../../../core/buffer-pool.ts";
import { messageOf } from "../../../core/errors.ts";
import { kernelInflate } from "../kernels.ts";
import { codecFor, isDeflated } from "./codecs.ts";
import type { Tags } from "./directory.ts";
import { damaged, FormatError, REWRITE } from "./errors.ts";
import { ARRAYS, FORMAT, type Layout, type Samples } from "./layout.ts";
import { PREDICTOR, undoFloatingPoint, undoHorizontal } from "./predictor.ts";

/** Turns a block's stored bytes into the samples of each of its bands, in rows of `blockWidth`. */
export type BlockDecoder = (stored: Uint8Array, block: number) => Samples[];

/** Node runs on little-endian machines, but for mainframes. */
function swapBytes(bytes: Uint8Array, bits: number): void {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bits === 16) {
    buffer.swap16();
  } else if (bits === 32) {
    buffer.swap32();
  } else if (bits === 64) {
    buffer.swap64();
  }
}

function fromHalfFloat(half: number): number {
  const exponent = (half >> 10) & 31;
  const fraction = (half & 1023) / 1024;
  const special = fraction === 0 ? Infinity : Number.NaN;
  const finite = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (half >> 15 ? -1 : 1) * (exponent === 31 ? special : finite);
}

/** Samples of 1, 4, 12 or other odd numbers of bits are packed highest bit first, and each row starts on a byte. */
function unpackSamples(bytes: Uint8Array, { bits, rowBytes, blockWidth, bandsPerBlock, type }: Layout): Samples {
  const perRow = blockWidth * bandsPerBlock;
  const samples = new ARRAYS[type]((bytes.length / rowBytes) * perRow);
  for (let at = 0; at < samples.length; at++) {
    const first = Math.floor(at / perRow) * rowBytes * 8 + (at % perRow) * bits;
    let value = 0;
    for (let bit = first; bit < first + bits; bit++) {
      value = value * 2 + ((bytes[bit >>> 3] >> (7 - (bit & 7))) & 1);
    }
    samples[at] = value;
  }
  return samples;
}

function samplesOf(bytes: Uint8Array, layout: Layout): Samples {
  const { bits, format, type } = layout;
  const place = [bytes.buffer as ArrayBuffer, bytes.byteOffset, (bytes.length * 8) / bits] as const;
  if (bits === 16 && format === FORMAT.float) {
    return Float32Array.from(new Uint16Array(...place), fromHalfFloat);
  }
  if (bits === 64 && format !== FORMAT.float) {
    const whole = format === FORMAT.signed ? new BigInt64Array(...place) : new BigUint64Array(...place);
    return Float64Array.from(whole, Number);
  }
  return bits === ARRAYS[type].BYTES_PER_ELEMENT * 8 ? new ARRAYS[type](...place) : unpackSamples(bytes, layout);
}

function splitBands(samples: Samples, { bandsPerBlock, type }: Layout): Samples[] {
  if (bandsPerBlock === 1) {
    return [samples];
  }
  return Array.from({ length: bandsPerBlock }, (_, band) => {
    const plane = new ARRAYS[type](samples.length / bandsPerBlock);
    for (let at = 0; at < plane.length; at++) {
      plane[at] = samples[at * bandsPerBlock + band];
    }
    return plane;
  });
}

export async function blockDecoder(layout: Layout, tags: Tags): Promise<BlockDecoder> {
  const { decompress, predictor } = await codecFor(layout, tags);
  const { bits, blockHeight, blocksAcross, blockCount, rowBytes } = layout;
  if (predictor !== PREDICTOR.none && (predictor > PREDICTOR.floatingPoint || ![8, 16, 32, 64].includes(bits))) {
    throw new FormatError(`uses predictor ${predictor} on samples of ${bits} bits, which is not supported. ${REWRITE}`);
  }
  // Nearly all imagery is like this, and the kernels do both steps of it.
  const isCommon =
    isDeflated(layout) &&
    bits === 16 &&
    layout.bandsPerBlock === 1 &&
    layout.littleEndian &&
    predictor !== PREDICTOR.floatingPoint;
  const differencedRow = predictor === PREDICTOR.horizontal ? rowBytes : undefined;
  const decode: BlockDecoder = (stored, block) => {
    const firstRow = Math.floor((block % blockCount) / blocksAcross) * blockHeight;
    const size = Math.min(blockHeight, layout.height - firstRow) * rowBytes;
    const quick = isCommon ? kernelInflate(stored, blockHeight * rowBytes, differencedRow) : undefined;
    if (quick && quick.length >= size) {
      return [samplesOf(copyToPooled(quick.subarray(0, size)), layout)];
    }
    const whole = decompress(stored);
    if (whole.length < size) {
      throw new Error(`it holds ${whole.length} bytes of ${size}`);
    }
    const bytes = whole.byteOffset % 8 === 0 ? whole.subarray(0, size) : new Uint8Array(whole.subarray(0, size));
    if (predictor === PREDICTOR.floatingPoint) {
      undoFloatingPoint(bytes, layout);
    } else if (!layout.littleEndian) {
      swapBytes(bytes, bits);
    }
    if (predictor === PREDICTOR.horizontal) {
      undoHorizontal(bytes, layout);
    }
    return splitBands(samplesOf(bytes, layout), layout);
  };
  return (stored, block) => {
    try {
      return decode(stored, block);
    } catch (thrown) {
      throw damaged(`block ${block} is corrupt (${messageOf(thrown)})`);
    }
  };
}
