/** A long history is replayed in rounds, so that memory stays flat. Each round writes at most one checkpoint. */
import type { Week } from "../../../core/week.ts";

export interface Round {
  /** The week of the checkpoint that the round starts from, or 0. */
  resumedAt: Week;
  /** The week before which the tile should have its newest checkpoint. */
  checkpointAt: Week;
  /** The bytes of summaries after which the round is full. */
  mostBytes: number;
  /** The week at which it ends in any case. */
  endsAt?: Week;
}

export interface Pause {
  /** The checkpoint holds the detector as it was before this week. */
  week: Week;
  /** The weeks from here on are left to the next round. */
  endsRound: boolean;
}

/**
 * Whether a round that has made `bytes` of summaries writes its checkpoint before it replays `week`. A full round ends
 * there, unless only the few weeks after the tile's newest checkpoint are left.
 */
export function pauseBefore(
  { resumedAt, checkpointAt, mostBytes, endsAt = Infinity }: Round,
  week: Week,
  bytes: number,
): Pause | undefined {
  if (week >= endsAt && endsAt < checkpointAt) {
    return { week: endsAt, endsRound: true };
  }
  if (week < checkpointAt) {
    return bytes > mostBytes ? { week, endsRound: true } : undefined;
  }
  return checkpointAt > resumedAt ? { week: checkpointAt, endsRound: false } : undefined;
}
