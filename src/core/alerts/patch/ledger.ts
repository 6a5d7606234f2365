import { VarintReader, VarintWriter } from "../../varint.ts";
import { type Week, weekOfDayNumber } from "../../week.ts";
import { type Calendar, connectEvents, type DatedEvent, LINK_WEEKS } from "./events.ts";

/** What a tile must remember beside the detector's state to carry on making patches. It does not grow with the years. */
export interface Ledger {
  /** Pieces whose last pixel began before this week are final: nothing that happens later can join them. */
  settledBefore: Week;
  /** The ended events of all other pieces. */
  events: DatedEvent[];
  calendar: Calendar;
}

/** Its fields are stored in this order. */
const BLANK_EVENT: DatedEvent = {
  pixel: 0,
  loss: 0,
  started: 0,
  confirmed: 0,
  ended: 0,
  lastSeen: 0,
  recovered: 0,
  before: 0,
  after: 0,
  steadiness: 0,
  depth: 0,
  cause: 0,
};

const EVENT_FIELDS = Object.keys(BLANK_EVENT) as (keyof DatedEvent)[];

export function emptyLedger(): Ledger {
  return { settledBefore: 0, events: [], calendar: new Map() };
}

/** Drops what is final, given that no open or future event begins before `earliestOnset`. */
export function settleLedger(ledger: Ledger, earliestOnset: Week, width: number): Ledger {
  const settledBefore = Math.max(ledger.settledBefore, earliestOnset - LINK_WEEKS);
  const isRecent = (event: DatedEvent): boolean => weekOfDayNumber(event.started) >= settledBefore;
  return {
    settledBefore,
    events: connectEvents(ledger.events, width).flatMap((group) => (group.some(isRecent) ? group : [])),
    calendar: new Map([...ledger.calendar].filter(([week]) => week >= settledBefore)),
  };
}

export function encodeLedger(ledger: Ledger): Uint8Array {
  const writer = new VarintWriter();
  writer.signed(ledger.settledBefore);
  writer.unsigned(ledger.calendar.size);
  for (const [first, last] of ledger.calendar.values()) {
    writer.signed(first);
    writer.signed(last);
  }
  for (const event of ledger.events) {
    for (const field of EVENT_FIELDS) {
      writer.signed(event[field]);
    }
  }
  return writer.finish();
}

export function decodeLedger(bytes: Uint8Array): Ledger {
  const reader = new VarintReader(bytes);
  const ledger: Ledger = { ...emptyLedger(), settledBefore: reader.signed() };
  for (let weeks = reader.unsigned(); weeks > 0; weeks--) {
    const first = reader.signed();
    ledger.calendar.set(weekOfDayNumber(first), [first, reader.signed()]);
  }
  while (!reader.done) {
    // A copy, so that V8 gives it the shape of any other event.
    const event = { ...BLANK_EVENT };
    for (const field of EVENT_FIELDS) {
      event[field] = reader.signed();
    }
    ledger.events.push(event);
  }
  return ledger;
}
