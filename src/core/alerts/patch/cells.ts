import { TILE_SIZE } from "../../geo/grid.ts";
import { VarintReader, VarintWriter } from "../../varint.ts";

/** A changed pixel of a tile, and the day number on which its change was first seen. */
export interface Cell {
  pixel: number;
  started: number;
}

/** Varints: for each run of pixels with one start, the gap before it, its length, and the step from the last start. */
export function encodeCells(cells: Cell[]): Uint8Array {
  const writer = new VarintWriter();
  let end = 0;
  let day = 0;
  for (let at = 0; at < cells.length; ) {
    const { pixel, started } = cells[at];
    let length = 1;
    while (cells[at + length]?.pixel === pixel + length && cells[at + length].started === started) {
      length++;
    }
    writer.unsigned(pixel - end);
    writer.unsigned(length);
    writer.signed(started - day);
    end = pixel + length;
    day = started;
    at += length;
  }
  return writer.finish();
}

export function decodeCells(bytes: Uint8Array): Cell[] {
  const reader = new VarintReader(bytes);
  const cells: Cell[] = [];
  let pixel = 0;
  let started = 0;
  while (!reader.done) {
    pixel += reader.unsigned();
    const end = pixel + reader.unsigned();
    started += reader.signed();
    if (!(end <= TILE_SIZE ** 2)) {
      throw new RangeError("A stored piece runs past the end of its tile.");
    }
    while (pixel < end) {
      cells.push({ pixel: pixel++, started });
    }
  }
  return cells;
}
