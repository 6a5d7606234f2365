/**
 * What later weeks need to know of one week, for all zones at once, so that judging a week reads a few hundred small
 * records however many zones there are. Zone by zone, the stored form is six little-endian 16-bit integers: mean,
 * coverage, compared share and anomaly in ten-thousandths, which is all that they hold; the flag; and the spell's age.
 */
import type { Week } from "../week.ts";
import type { Flag, PastWeek } from "./condition.ts";

const FLAGS: Flag[] = ["normal", "low", "high", "too-little-data"];
const ZONE_BYTES = 12;
const SCALE = 10_000;
const ABSENT = -32_768;

function whole(figure: number | null): number {
  return figure === null ? ABSENT : Math.round(figure * SCALE);
}

function figure(stored: number): number | null {
  return stored === ABSENT ? null : stored / SCALE;
}

export function emptyPast(zones: number): Uint8Array {
  return new Uint8Array(zones * ZONE_BYTES);
}

export function viewOfPast(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function writePast(view: DataView, week: Week, zone: number, past: PastWeek): void {
  const at = zone * ZONE_BYTES;
  view.setInt16(at, whole(past.ndviMean), true);
  view.setInt16(at + 2, whole(past.coverage), true);
  view.setInt16(at + 4, whole(past.compared), true);
  view.setInt16(at + 6, whole(past.anomaly), true);
  view.setInt16(at + 8, FLAGS.indexOf(past.flag), true);
  view.setInt16(at + 10, past.spell === null ? ABSENT : week - past.spell, true);
}

export function readPast(view: DataView, week: Week, zone: number): PastWeek {
  const at = zone * ZONE_BYTES;
  const spellAge = view.getInt16(at + 10, true);
  return {
    ndviMean: figure(view.getInt16(at, true)),
    coverage: view.getInt16(at + 2, true) / SCALE,
    compared: view.getInt16(at + 4, true) / SCALE,
    anomaly: figure(view.getInt16(at + 6, true)),
    flag: FLAGS[view.getInt16(at + 8, true)],
    spell: spellAge === ABSENT ? null : week - spellAge,
  };
}
