/** TIFF 6.0's numbers for the types of field, and BigTIFF's for 64-bit offsets. */
const FIELD_TYPES = { ascii: 2, short: 3, long: 4, double: 12, long8: 16 } as const;

export interface Field {
  tag: number;
  type: keyof typeof FIELD_TYPES;
  count: number;
  bytes: Uint8Array;
}

/** Room for BigTIFF's header, the longer one, so that the choice can wait until the size is known. */
export const HEADER_BYTES = 16;

function numberField(
  tag: number,
  type: Field["type"],
  values: Uint16Array | Uint32Array | Float64Array | BigUint64Array,
): Field {
  return { tag, type, count: values.length, bytes: new Uint8Array(values.buffer) };
}

export function shorts(tag: number, values: number[]): Field {
  return numberField(tag, "short", Uint16Array.from(values));
}

export function longs(tag: number, values: number[]): Field {
  return numberField(tag, "long", Uint32Array.from(values));
}

export function wideLongs(tag: number, values: number[]): Field {
  return numberField(tag, "long8", BigUint64Array.from(values, BigInt));
}

export function doubles(tag: number, values: number[]): Field {
  return numberField(tag, "double", Float64Array.from(values));
}

export function ascii(tag: number, text: string): Field {
  const bytes = Buffer.from(text.endsWith("\0") ? text : `${text}\0`);
  return { tag, type: "ascii", count: bytes.length, bytes };
}

function writeOffset(buffer: Buffer, value: number, at: number, big: boolean): void {
  if (big) {
    buffer.writeBigUInt64LE(BigInt(value), at);
  } else {
    buffer.writeUInt32LE(value, at);
  }
}

export function encodeHeader(directoryOffset: number, big: boolean): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.set(big ? [0x49, 0x49, 43, 0, 8, 0] : [0x49, 0x49, 42, 0]);
  writeOffset(header, directoryOffset, big ? 8 : 4, big);
  return header;
}

/** A file's only directory, followed by the values that are too long to stand in it. `offset` must be even. */
export function encodeDirectory(fields: Field[], offset: number, big: boolean): Buffer {
  const word = big ? 8 : 4;
  const entryBytes = 4 + 2 * word;
  const firstEntry = big ? 8 : 2;
  const table = Buffer.alloc(firstEntry + fields.length * entryBytes + word);
  const parts: Uint8Array[] = [table];
  let end = offset + table.length;
  table.writeUInt16LE(fields.length, 0);
  for (const [index, field] of fields.toSorted((one, other) => one.tag - other.tag).entries()) {
    const at = firstEntry + index * entryBytes;
    table.writeUInt16LE(field.tag, at);
    table.writeUInt16LE(FIELD_TYPES[field.type], at + 2);
    writeOffset(table, field.count, at + 4, big);
    if (field.bytes.length <= word) {
      table.set(field.bytes, at + 4 + word);
    } else {
      const padding = field.bytes.length % 2;
      writeOffset(table, end, at + 4 + word, big);
      parts.push(field.bytes, new Uint8Array(padding));
      end += field.bytes.length + padding;
    }
  }
  return Buffer.concat(parts);
}
