export interface ByteRange {
  offset: number;
  length: number;
}

/** An open file, wherever it lies. It throws `InputError` or `TransientError`, with its name in the message. */
export interface ByteSource {
  /** For messages. It never holds a token. */
  name: string;
  size: number;
  /** The first 16 KB or more, or the whole of a smaller file. They come with the request that learns the size. */
  head: Uint8Array;
  /**
   * Exactly the bytes of each range, in the order asked. Ranges lie within `size`, and are all that the caller needs
   * for now, so neighbours may be joined into one request. The caller does not change the bytes.
   */
  read(ranges: ByteRange[]): Promise<Uint8Array[]>;
  close(): Promise<void>;
}

/** Holds the header and block tables of a Landsat or Sentinel-2 band, and all of a small chip. */
export const HEAD_BYTES = 32 * 1024;

export function memoryBytes(name: string, bytes: Uint8Array): ByteSource {
  return {
    name,
    size: bytes.length,
    head: bytes.subarray(0, HEAD_BYTES),
    read: async (ranges) => ranges.map(({ offset, length }) => bytes.subarray(offset, offset + length)),
    close: async () => {},
  };
}

/** As `source.read`, but asks only for what the head does not hold. */
export async function readRanges(source: ByteSource, ranges: ByteRange[]): Promise<Uint8Array[]> {
  const inHead = ({ offset, length }: ByteRange): boolean => offset + length <= source.head.length;
  if (ranges.length > 0 && !ranges.some(inHead)) {
    return source.read(ranges);
  }
  const beyond = ranges.filter((range) => !inHead(range));
  const fetched = beyond.length > 0 ? await source.read(beyond) : [];
  let next = 0;
  return ranges.map((range) =>
    inHead(range) ? source.head.subarray(range.offset, range.offset + range.length) : fetched[next++],
  );
}
