/** A patch's cause from its pixels', and why some pixels that touch are kept apart. */
import { CAUSES, type Cause } from "../../change/cause.ts";
import { addCount } from "../../groups.ts";
import { isRoutine } from "../notable.ts";
import { connectEvents, type DatedEvent } from "./events.ts";

/** Pairs of a cause's place in `CAUSES`, and its votes. */
export type Votes = [cause: number, votes: number][];

/** A pixel is routine or not as most of the changed pixels within this many rows and columns are. */
const SMOOTHING_PIXELS = 2;

const IS_ROUTINE = CAUSES.map(isRoutine);

/** A pixel votes by its depth, since a clearing's edge looks like damage. */
export function tallyCauses(events: DatedEvent[]): Votes {
  const votes = new Map<number, number>();
  for (const { cause, depth } of events) {
    addCount(votes, cause, depth);
  }
  return [...votes];
}

/** The routine causes vote together against the others, and then the one with most votes on the winning side leads. */
export function leadingCause(parts: { causes?: Votes }[]): Cause {
  const votes = CAUSES.map((cause) => ({ cause, count: 0 }));
  for (const [cause, count] of parts.flatMap((part) => part.causes ?? [])) {
    votes[cause].count += count;
  }
  const routineLead = votes.reduce((lead, { cause, count }) => lead + (isRoutine(cause) ? count : -count), 0);
  const side = votes.filter(({ cause, count }) => count > 0 && isRoutine(cause) === routineLead > 0);
  return side.sort((one, other) => other.count - one.count)[0]?.cause ?? "unknown";
}

/** By pixel, how many more of the group's events are routine than not. It is all zeros between groups. */
let leads = new Int8Array(0);

function leadAround(pixel: number, width: number): number {
  const column = pixel % width;
  const first = pixel - Math.min(SMOOTHING_PIXELS, column);
  const last = pixel + Math.min(SMOOTHING_PIXELS, width - 1 - column);
  let lead = 0;
  for (let rows = -SMOOTHING_PIXELS; rows <= SMOOTHING_PIXELS; rows++) {
    for (let at = Math.max(0, first + rows * width); at <= last + rows * width; at++) {
      lead += leads[at];
    }
  }
  return lead;
}

/** Splits connected events, in pixel order, so that a clearing is not lost among the dry or harvested fields that it touches. */
export function separateRoutine(group: DatedEvent[], width: number): DatedEvent[][] {
  const routineCount = group.reduce((count, { cause }) => count + Number(IS_ROUTINE[cause]), 0);
  if (routineCount === 0 || routineCount === group.length) {
    return [group];
  }
  const reach = group[group.length - 1].pixel + (SMOOTHING_PIXELS + 1) * width;
  leads = leads.length < reach ? new Int8Array(2 * reach) : leads;
  for (const { pixel, cause } of group) {
    leads[pixel] += IS_ROUTINE[cause] ? 1 : -1;
  }
  const sides: DatedEvent[][] = [[], []];
  for (const event of group) {
    sides[Number(leadAround(event.pixel, width) >= 0)].push(event);
  }
  for (const { pixel } of group) {
    leads[pixel] = 0;
  }
  return sides.flatMap((side) => connectEvents(side, width));
}
