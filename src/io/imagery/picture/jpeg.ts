import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { damaged, FormatError, truncated } from "../tiff/errors.ts";
import { checkSize, type Decoded } from "./decoded.ts";

const APP1 = 0xe1;
const START_OF_SCAN = 0xda;
const END_OF_IMAGE = Buffer.of(0xff, 0xd9);
const EXIF_MARK = "Exif\0\0";

/** Baseline, extended and progressive frames; then those of lossless, hierarchical and arithmetic coding. */
const USUAL_FRAMES = [0xc0, 0xc1, 0xc2];
const RARE_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];
const INKS = 4;

/** After these warnings libjpeg makes up the pixels that it lacks. Its others, as of stray bytes, do no harm. */
const LOST_PIXELS = /premature end|bad (huffman|arithmetic) code|instead of RST/i;

interface Libjpeg {
  decode(bytes: Uint8Array, turnUpright: boolean): { data: Uint8ClampedArray };
}

/** The marked segments before the first scan. */
function segmentsOf(bytes: Buffer): { marker: number; data: Buffer }[] {
  const segments = [];
  for (let at = 2; segments.at(-1)?.marker !== START_OF_SCAN; ) {
    if (at + 4 > bytes.length) {
      throw truncated(bytes.length, at + 4);
    }
    if (bytes[at] !== 0xff || bytes[at + 1] === 0xff || bytes[at + 1] === 0) {
      at++;
      continue;
    }
    const end = at + 2 + bytes.readUInt16BE(at + 2);
    segments.push({ marker: bytes[at + 1], data: bytes.subarray(at + 4, end) });
    at = end;
  }
  return segments;
}

// The Node.js types leave WebAssembly to those of the browser.
declare const WebAssembly: {
  compile(code: Uint8Array): Promise<object>;
  Instance: new (compiled: object, imports: object) => { exports: object };
};

let compiled: Promise<object> | undefined;

/** A new instance for each picture, as a fault leaves one unusable and its memory never shrinks. */
async function startLibjpeg(onMessage: (text: string) => void): Promise<Libjpeg> {
  const codec = "@jsquash/jpeg/codec/dec/mozjpeg_dec";
  compiled ??= readFile(createRequire(import.meta.url).resolve(`${codec}.wasm`)).then(WebAssembly.compile);
  const code = await compiled;
  const start: (options: object) => Promise<Libjpeg> = (await import(`${codec}.js`)).default;
  return start({
    noInitialRun: true,
    printErr: onMessage,
    instantiateWasm(imports: object, receive: (instance: object) => void): object {
      const instance = new WebAssembly.Instance(code, imports);
      receive(instance);
      return instance.exports;
    },
  });
}

async function decodeColours(bytes: Buffer): Promise<Uint8ClampedArray> {
  const messages: string[] = [];
  const libjpeg = await startLibjpeg((text) => messages.push(text));
  try {
    const { data } = libjpeg.decode(bytes, false);
    if (!messages.some((text) => LOST_PIXELS.test(text))) {
      return data;
    }
  } catch (thrown) {
    if (messages.length === 0) {
      throw thrown;
    }
  }
  throw damaged(messages[messages.length - 1]);
}

/** libjpeg does not turn a printer's four inks into colours. */
async function decodeInks(bytes: Buffer): Promise<Uint8Array> {
  const { decode } = await import("jpeg-js");
  return decode(bytes, { useTArray: true, tolerantDecoding: false, maxMemoryUsageInMB: 4096 }).data;
}

export async function decodeJpeg(bytes: Buffer): Promise<Decoded> {
  const segments = segmentsOf(bytes);
  const frame = segments.find(({ marker }) => USUAL_FRAMES.includes(marker) || RARE_FRAMES.includes(marker));
  if (!frame || frame.data.length < 6) {
    throw damaged("it has no frame header");
  }
  if (RARE_FRAMES.includes(frame.marker) || frame.data[0] !== 8) {
    throw new FormatError("is a lossless, arithmetic or 12-bit JPEG, which Leafwatch cannot read. Save it as a PNG.");
  }
  const height = frame.data.readUInt16BE(1);
  const width = frame.data.readUInt16BE(3);
  const components = frame.data[5];
  checkSize(width, height);
  // libjpeg reports only its first warning, and a harmless one would hide that the end is missing.
  if (!bytes.includes(END_OF_IMAGE, segments[segments.length - 1].data.byteOffset - bytes.byteOffset)) {
    throw truncated(bytes.length, bytes.length + END_OF_IMAGE.length);
  }
  const tags = segments.find(({ marker, data }) => marker === APP1 && data.toString("latin1", 0, 6) === EXIF_MARK);
  return {
    width,
    height,
    rgba: await (components === INKS ? decodeInks(bytes) : decodeColours(bytes)),
    grey: components === 1,
    exif: tags?.data.subarray(EXIF_MARK.length),
  };
}
