import { createHash } from "node:crypto";
import { dateEvent } from "../../../core/alerts/patch/events.ts";
import {
  decodeLedger,
  emptyLedger,
  encodeLedger,
  type Ledger,
  settleLedger,
} from "../../../core/alerts/patch/ledger.ts";
import { findPieces, type Piece } from "../../../core/alerts/patch/piece.ts";
import {
  advance,
  createState,
  type DetectorState,
  earliestOnset,
  MIN_HISTORY_WEEKS,
  openEvents,
  restoreState,
  type Sensitivity,
  stateBytes,
} from "../../../core/change/pixel/detector.ts";
import { type Grid, type Tile, tileWindow, type Window } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { encodeTile, isEmptyTile } from "../../../core/raster/tile-codec.ts";
import { decodeZoneMasks } from "../../../core/raster/zone-masks.ts";
import { dayNumber, type Week } from "../../../core/week.ts";
import { summarizeTileWeek } from "../../../core/weekly/summary.ts";
import { encodeQuickly, tallyQuickly } from "../../../io/imagery/kernels.ts";
import { PackWriter, readSlice, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { Observation } from "../../ingest/sql/observations.ts";
import { readComposites } from "../../ingest/tasks/composites.ts";
import type { Checkpoint, TileHistory } from "../sql/tile-history.ts";

export interface TileReplay {
  tile: Tile;
  /** The first week whose observations changed. */
  fromWeek: Week;
  zoneMasks: Uint8Array;
  checkpoint?: Checkpoint;
  /** From the checkpoint's week on, or all of them, by date. */
  observations: Observation[];
}

export interface ReplayInput {
  grid: Grid;
  storePrefix: string;
  sensitivity: Sensitivity;
  minAreaHa: number;
  /** A tile that has made more bytes of summaries than this stops at a checkpoint, and leaves the rest. */
  summaryBytes: number;
  tiles: TileReplay[];
}

interface Watch {
  state: DetectorState;
  ledger: Ledger;
}

/** A checkpoint is as large as a hundred observations, so it is written only this often. */
const CHECKPOINT_EVERY_WEEKS = 8;

/** Granules reach catalogs up to a month after they are taken. They should not fall before the checkpoint. */
const CHECKPOINT_LAG_WEEKS = 4;

/** Tiles take turns, so that every week costs about the same. */
function checkpointWeek(tile: Tile, lastWeek: Week): Week {
  const latest = lastWeek - CHECKPOINT_LAG_WEEKS;
  return latest - ((latest + tile) % CHECKPOINT_EVERY_WEEKS);
}

/** Undefined while the history is too short for the detector to say anything. */
async function resume(
  store: TileStore,
  { checkpoint, observations }: TileReplay,
  window: Window,
): Promise<Watch | undefined> {
  if (checkpoint) {
    const state = restoreState(await readSlice(store, checkpoint.state), window.width, window.height);
    return { state, ledger: decodeLedger(await readSlice(store, checkpoint.ledger)) };
  }
  const span = observations.length > 0 ? observations[observations.length - 1].week - observations[0].week : 0;
  return span >= MIN_HISTORY_WEEKS
    ? { state: createState(window.width, window.height), ledger: emptyLedger() }
    : undefined;
}

async function writeCheckpoint(
  pack: PackWriter,
  state: DetectorState,
  settled: Ledger,
  week: Week,
): Promise<Checkpoint> {
  const checkpoint = { week, ledger: await pack.add(encodeLedger(settled)), state: await pack.add(stateBytes(state)) };
  await pack.flush();
  return checkpoint;
}

function withDigest(piece: Piece): Piece & { digest: string } {
  const { cells, ...facts } = piece;
  return {
    ...piece,
    digest: createHash("sha256").update(cells).update(JSON.stringify(facts)).digest("base64url").slice(0, 22),
  };
}

async function storeExpected(pack: PackWriter, expected: NdviPixels): Promise<Slice | null> {
  const bytes = encodeQuickly(expected) ?? encodeTile(expected);
  return isEmptyTile(bytes) ? null : pack.add(bytes);
}

async function replayTile(
  input: ReplayInput,
  job: TileReplay,
  store: TileStore,
  pack: PackWriter,
): Promise<TileHistory> {
  const { tile, fromWeek } = job;
  const window = tileWindow(input.grid, tile);
  const masks = decodeZoneMasks(job.zoneMasks);
  const watch = await resume(store, job, window);
  const needed = job.observations.filter(({ week }) => watch || week >= fromWeek);
  const weeks = [...groupBy(needed, ({ week }) => week).values()];
  const history: TileHistory = {
    tile,
    fromWeek,
    weeks: [],
    settledBefore: watch?.ledger.settledBefore ?? 0,
    pieces: [],
  };
  const saveAt = checkpointWeek(tile, needed.at(-1)?.week ?? 0);
  const slices = weeks.map((observations) => observations.map(({ slice }) => slice));
  let index = 0;
  let summaryBytes = 0;
  for await (const { composite, stack } of readComposites(store, slices, window.width * window.height)) {
    const observations = weeks[index++];
    const { week, day } = observations[0];
    const stopping = summaryBytes > input.summaryBytes && week < saveAt;
    if (watch && !history.checkpoint && (stopping || (week >= saveAt && saveAt > (job.checkpoint?.week ?? 0)))) {
      const before = Math.min(week, saveAt);
      const settled = settleLedger(watch.ledger, earliestOnset(watch.state, before), window.width);
      const ownPack = new PackWriter(store, `${input.storePrefix}checkpoints/`);
      history.checkpoint = await writeCheckpoint(ownPack, watch.state, settled, before);
      if (stopping) {
        history.rest = { fromWeek: week, settledBefore: settled.settledBefore };
        break;
      }
    }
    const baseline = watch && advance(watch.state, week, composite, input.sensitivity);
    if (watch && baseline) {
      watch.ledger.calendar.set(week, [dayNumber(day), dayNumber(observations[observations.length - 1].day)]);
      for (const event of baseline.closed) {
        watch.ledger.events.push(dateEvent(event, watch.ledger.calendar));
      }
    }
    if (week >= fromWeek) {
      const summary = summarizeTileWeek({ composite, stack, baseline }, masks, tallyQuickly);
      const expected = baseline ? await storeExpected(pack, baseline.expected) : null;
      history.weeks.push({ week, summary, expected });
      summaryBytes += summary.length;
    }
  }
  if (watch) {
    const open = openEvents(watch.state).map((event) => dateEvent(event, watch.ledger.calendar));
    history.pieces = findPieces(watch.ledger.events.concat(open), input.grid, tile, masks, input.minAreaHa)
      .filter(({ lastOnset }) => lastOnset < (history.rest?.settledBefore ?? Infinity))
      .map(withDigest);
  }
  return history;
}

/** Runs tiles' weekly composites through the detector, from their checkpoints on. */
export async function replay(input: ReplayInput, store: TileStore): Promise<TileHistory[]> {
  const pack = new PackWriter(store, `${input.storePrefix}expected/`);
  const histories: TileHistory[] = [];
  for (const job of input.tiles) {
    histories.push(await replayTile(input, job, store, pack));
  }
  await pack.flush();
  return histories;
}
