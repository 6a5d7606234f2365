import { type ByteRange, type ByteSource, HEAD_BYTES } from "../byte-source.ts";
import { damaged, FormatError, notTiff, REWRITE, truncated } from "./errors.ts";

/** The tags that are read, from TIFF 6.0, OGC GeoTIFF 1.1 and GDAL. Others may be damaged, and do no harm. */
const TAGS = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripBytes: 279,
  planarConfiguration: 284,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileBytes: 325,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
  pixelScale: 33550,
  tiePoints: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoDoubles: 34736,
  geoAscii: 34737,
  noData: 42113,
  lercParameters: 50674,
};

type TagName = keyof typeof TAGS;

export type Tags = Partial<Record<TagName, number[]>>;

/** The description of one image in a TIFF. Text is kept as character codes. */
export interface Directory {
  littleEndian: boolean;
  tags: Tags;
  /** Where the next directory lies, or 0. */
  next: number;
}

const TAG_NAMES = new Map(Object.entries(TAGS).map(([name, code]) => [code, name as TagName]));

type ReadNumber = (view: DataView, at: number, littleEndian: boolean) => number;

const BYTE: [number, ReadNumber] = [1, (view, at) => view.getUint8(at)];
const SHORT: [number, ReadNumber] = [2, (view, at, little) => view.getUint16(at, little)];
const LONG: [number, ReadNumber] = [4, (view, at, little) => view.getUint32(at, little)];
const LONG8: [number, ReadNumber] = [8, (view, at, little) => Number(view.getBigUint64(at, little))];

/** The size of each field type, and how to read it. */
const FIELD_TYPES: Record<number, [number, ReadNumber] | undefined> = {
  1: BYTE,
  2: BYTE,
  3: SHORT,
  4: LONG,
  7: BYTE,
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, (view, at, little) => view.getInt32(at, little)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  16: LONG8,
};

/** Four million blocks of 256 × 256 make an image half a million pixels square. */
const MOST_VALUES = 2 ** 22;

/** Real directories have a few dozen. */
const MOST_ENTRIES = 1000;

const CLASSIC = 42;
const BIG = 43;

interface Entry extends ByteRange {
  name: TagName;
  type: [number, ReadNumber];
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function textOf(codes: number[] | undefined): string {
  return codes ? Buffer.from(codes).toString("latin1").replace(/\0.*/s, "") : "";
}

function valuesOf(view: DataView, start: number, { length, type }: Entry, littleEndian: boolean): number[] {
  const [size, read] = type;
  const values: number[] = [];
  for (let at = start; at < start + length; at += size) {
    values.push(read(view, at, littleEndian));
  }
  return values;
}

function dialectOf(source: ByteSource): { littleEndian: boolean; big: boolean } {
  const { head } = source;
  const littleEndian = head[0] === 0x49;
  const version = head.length >= 4 ? viewOf(head).getUint16(2, littleEndian) : 0;
  if (head[0] !== head[1] || !(littleEndian || head[0] === 0x4d) || !(version === CLASSIC || version === BIG)) {
    throw notTiff(head);
  }
  if (head.length < 16) {
    throw truncated(source.size, 16);
  }
  return { littleEndian, big: version === BIG };
}

/** The bytes about a directory. Writers put its longer values just before or just after it. */
async function readAround(source: ByteSource, start: number): Promise<{ view: DataView; offset: number }> {
  const { head, size } = source;
  const { littleEndian, big } = dialectOf(source);
  const readCount = big ? LONG8[1] : SHORT[1];
  const count = start + 8 <= head.length ? readCount(viewOf(head), start, littleEndian) : MOST_ENTRIES;
  if (Math.min(size, start + 20 * (count + 1)) <= head.length) {
    return { view: viewOf(source.head), offset: 0 };
  }
  const [bytes] = await source.read([{ offset: start, length: Math.min(HEAD_BYTES, source.size - start) }]);
  return { view: viewOf(bytes), offset: start };
}

/** Reads the first directory, or the one at `position`: from the head, or with one or two further reads. */
export async function readDirectory(source: ByteSource, position?: number): Promise<Directory> {
  const { littleEndian, big } = dialectOf(source);
  const [word, readWord] = big ? LONG8 : LONG;
  const start = position ?? readWord(viewOf(source.head), word, littleEndian);
  const need = (end: number): void => {
    if (end > source.size) {
      throw truncated(source.size, end);
    }
  };
  need(start + word);
  const { view, offset } = await readAround(source, start);
  const count = big ? readWord(view, start - offset, littleEndian) : view.getUint16(start - offset, littleEndian);
  if (start < 8 || count === 0 || count > MOST_ENTRIES) {
    throw damaged("its header is not valid");
  }
  const first = start - offset + (big ? 8 : 2);
  const entryBytes = 4 + 2 * word;
  const end = first + count * entryBytes;
  need(offset + end + word);
  const tags: Tags = {};
  const distant: Entry[] = [];
  for (let at = first; at < end; at += entryBytes) {
    const name = TAG_NAMES.get(view.getUint16(at, littleEndian));
    if (!name) {
      continue;
    }
    const type = FIELD_TYPES[view.getUint16(at + 2, littleEndian)];
    if (!type) {
      throw damaged(`its ${name} tag has no valid type`);
    }
    const length = readWord(view, at + 4, littleEndian) * type[0];
    const place = length <= word ? offset + at + 4 + word : readWord(view, at + 4 + word, littleEndian);
    const entry = { name, type, offset: place, length };
    need(place + length);
    if (length > MOST_VALUES * type[0]) {
      throw new FormatError(
        `has more than ${MOST_VALUES} values in its ${name} tag, which is past the limit. ${REWRITE}`,
      );
    }
    if (place >= offset && place + length <= offset + view.byteLength) {
      tags[name] = valuesOf(view, place - offset, entry, littleEndian);
    } else if (place + length <= source.head.length) {
      tags[name] = valuesOf(viewOf(source.head), place, entry, littleEndian);
    } else if (distant.every((other) => other.name !== name)) {
      distant.push(entry);
    }
  }
  const ranges = distant.map((entry) => ({ offset: entry.offset, length: entry.length }));
  for (const [at, bytes] of (ranges.length > 0 ? await source.read(ranges) : []).entries()) {
    tags[distant[at].name] = valuesOf(viewOf(bytes), 0, distant[at], littleEndian);
  }
  return { littleEndian, tags, next: readWord(view, end, littleEndian) };
}
