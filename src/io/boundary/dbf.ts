import { isUtf8 } from "node:buffer";
import { damaged, MAX_FEATURES, type Reading, tooMany } from "./reading.ts";
import { chooseEncoding, decode } from "./text.ts";

interface Column {
  name: Uint8Array;
  type: string;
  offset: number;
  width: number;
}

const DESCRIPTOR_BYTES = 32;
const END_OF_COLUMNS = 0x0d;
const DELETED = 0x2a;

/** The language drivers, in byte 29 of the header, that stand for each code page. 87 means only "the writer's own". */
const LANGUAGE_DRIVERS: Record<string, number[]> = {
  437: [1, 9, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1252: [3, 88, 89],
  1253: [203],
  1254: [202],
  1255: [125],
  1256: [126],
  1257: [204],
  macintosh: [4],
};

function readColumns(bytes: Buffer, headerBytes: number): Column[] {
  const columns: Column[] = [];
  let offset = 1;
  for (let at = DESCRIPTOR_BYTES; at + DESCRIPTOR_BYTES <= headerBytes; at += DESCRIPTOR_BYTES) {
    if (bytes[at] === END_OF_COLUMNS) {
      break;
    }
    const width = bytes[at + 16];
    columns.push({ name: bytes.subarray(at, at + 11), type: String.fromCharCode(bytes[at + 11]), offset, width });
    offset += width;
  }
  return columns;
}

/** Numbers and dates read as they would in another format, without the padding of their column. */
function tidyValue(type: string, text: string): string {
  if (type === "N" || type === "F") {
    return /^-?\d+$/.test(text) ? text : text !== "" && Number.isFinite(Number(text)) ? String(Number(text)) : "";
  }
  return type === "D" ? text.replace(/^0+$/, "").replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3") : text;
}

/** A Shapefile's table of attributes, with `undefined` for a deleted row. `codePage` is the text of the .cpg file. */
export function readDbf(
  bytes: Buffer,
  codePage: string | undefined,
  reading: Reading,
): (Map<string, string> | undefined)[] {
  if (bytes.length < DESCRIPTOR_BYTES) {
    throw damaged("as a Shapefile", "the .dbf is cut short");
  }
  const count = bytes.readUInt32LE(4);
  const headerBytes = bytes.readUInt16LE(8);
  const rowBytes = bytes.readUInt16LE(10);
  const columns = readColumns(bytes, headerBytes).filter((column) => column.width > 0);
  if (headerBytes + count * rowBytes > bytes.length || columns.some(({ offset, width }) => offset + width > rowBytes)) {
    throw damaged("as a Shapefile", "the .dbf is cut short");
  }
  if (count > MAX_FEATURES) {
    throw tooMany("features");
  }
  const allText = Buffer.concat([...columns.map((column) => column.name), bytes.subarray(headerBytes)]);
  // Writers of UTF-8 often leave a default driver in the header, while other encodings are hardly ever valid UTF-8.
  const driver = Object.keys(LANGUAGE_DRIVERS).find((page) => LANGUAGE_DRIVERS[page].includes(bytes[29]));
  const encoding = chooseEncoding(allText, codePage || (isUtf8(allText) ? undefined : driver), reading);
  const textOf = (cell: Uint8Array): string => decode(cell, encoding).split("\0", 1)[0].trim();
  const names = columns.map((column) => textOf(column.name));
  return Array.from({ length: count }, (_, index) => {
    const row = bytes.subarray(headerBytes + index * rowBytes);
    const cells = columns.map(({ type, offset, width }) =>
      tidyValue(type, textOf(row.subarray(offset, offset + width))),
    );
    return row[0] === DELETED ? undefined : new Map(cells.map((cell, at) => [names[at], cell]));
  });
}
