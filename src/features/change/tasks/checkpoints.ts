/** When a tile's detector is saved, and how it is written and read. */
import { decodeLedger, encodeLedger } from "../../../core/alerts/patch/ledger.ts";
import { restoreState, stateBytes } from "../../../core/change/pixel/detector.ts";
import type { Tile, Window } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import { PackWriter, readSlice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { Checkpoint } from "../sql/tile-history.ts";
import type { TileDetector } from "./tile-detector.ts";

/** A checkpoint is as large as a hundred observations, so it is written only this often. */
const CHECKPOINT_EVERY_WEEKS = 8;

/** Granules reach catalogs up to a month after they are taken. They should not fall before the checkpoint. */
const CHECKPOINT_LAG_WEEKS = 4;

/**
 * The week before which a tile should have its newest checkpoint. Tiles take turns, so that every week costs about the
 * same.
 */
export function checkpointWeek(tile: Tile, lastWeek: Week): Week {
  const latest = lastWeek - CHECKPOINT_LAG_WEEKS;
  return latest - ((latest + tile) % CHECKPOINT_EVERY_WEEKS);
}

export async function readCheckpoint(store: TileStore, checkpoint: Checkpoint, window: Window): Promise<TileDetector> {
  return {
    state: restoreState(await readSlice(store, checkpoint.state), window.width, window.height),
    ledger: decodeLedger(await readSlice(store, checkpoint.ledger)),
  };
}

/** It shares its packs with nothing else, so that they can be removed with it. */
export async function writeCheckpoint(
  store: TileStore,
  storePrefix: string,
  { state, ledger }: TileDetector,
  week: Week,
): Promise<Checkpoint> {
  const pack = new PackWriter(store, `${storePrefix}checkpoints/`);
  const checkpoint = { week, ledger: await pack.add(encodeLedger(ledger)), state: await pack.add(stateBytes(state)) };
  await pack.flush();
  return checkpoint;
}
