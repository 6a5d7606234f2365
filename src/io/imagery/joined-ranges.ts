import type { ByteRange } from "./byte-source.ts";

/** Reads ranges that are at most `gap` bytes apart as one, through `readOne`, and hands back each range's own bytes. */
export async function readJoined(
  ranges: ByteRange[],
  gap: number,
  readOne: (range: ByteRange) => Promise<Uint8Array>,
): Promise<Uint8Array[]> {
  if (ranges.length === 1) {
    return [await readOne(ranges[0])];
  }
  const joined: ByteRange[] = [];
  const homes = new Map<ByteRange, number>();
  for (const range of ranges.toSorted((one, other) => one.offset - other.offset)) {
    const last = joined.at(-1);
    if (last && range.offset <= last.offset + last.length + gap) {
      last.length = Math.max(last.length, range.offset + range.length - last.offset);
    } else {
      joined.push({ ...range });
    }
    homes.set(range, joined.length - 1);
  }
  const parts = await Promise.all(joined.map(readOne));
  return ranges.map((range) => {
    const home = homes.get(range) ?? 0;
    const start = range.offset - joined[home].offset;
    return parts[home].subarray(start, start + range.length);
  });
}
