import { VarintReader, VarintWriter } from "../varint.ts";
import type { Runs } from "./runs.ts";

/** The zone number that stands for the whole region. */
export const WHOLE_REGION = 0;

/** The pixels of one tile that lie in one zone. */
export interface ZoneMask {
  zone: number;
  runs: Runs;
}

function writeRuns(writer: VarintWriter, runs: Runs): void {
  writer.unsigned(runs.length / 2);
  let end = 0;
  for (let at = 0; at < runs.length; at += 2) {
    writer.unsigned(runs[at] - end);
    writer.unsigned(runs[at + 1]);
    end = runs[at] + runs[at + 1];
  }
}

function readRuns(reader: VarintReader): Runs {
  const count = reader.unsigned();
  if (!(2 * count <= reader.bytesLeft)) {
    throw new RangeError("A stored mask claims more runs than it holds.");
  }
  const runs = new Uint32Array(2 * count);
  let end = 0;
  for (let at = 0; at < runs.length; at += 2) {
    runs[at] = end + reader.unsigned();
    runs[at + 1] = reader.unsigned();
    end = runs[at] + runs[at + 1];
  }
  return runs;
}

export function encodeRuns(runs: Runs): Uint8Array {
  const writer = new VarintWriter();
  writeRuns(writer, runs);
  return writer.finish();
}

export function decodeRuns(bytes: Uint8Array): Runs {
  return readRuns(new VarintReader(bytes));
}

export function encodeZoneMasks(masks: ZoneMask[]): Uint8Array {
  const writer = new VarintWriter();
  for (const { zone, runs } of masks) {
    writer.unsigned(zone);
    writeRuns(writer, runs);
  }
  return writer.finish();
}

export function decodeZoneMasks(bytes: Uint8Array): ZoneMask[] {
  const reader = new VarintReader(bytes);
  const masks: ZoneMask[] = [];
  while (!reader.done) {
    masks.push({ zone: reader.unsigned(), runs: readRuns(reader) });
  }
  return masks;
}
