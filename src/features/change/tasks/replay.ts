import { findPieces } from "../../../core/alerts/patch/piece.ts";
import type { Sensitivity } from "../../../core/change/pixel/detector.ts";
import { type Grid, type Tile, tileWindow } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import type { NdviPixels } from "../../../core/raster/ndvi.ts";
import { encodeTile, isEmptyTile } from "../../../core/raster/tile-codec.ts";
import { decodeZoneMasks } from "../../../core/raster/zone-masks.ts";
import type { Week } from "../../../core/week.ts";
import { summarizeTileWeek } from "../../../core/weekly/summary.ts";
import { kernelEncode, kernelTally } from "../../../io/imagery/kernels.ts";
import { PackWriter, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { Observation } from "../../ingest/sql/observations.ts";
import { readComposites } from "../../ingest/tasks/composites.ts";
import type { Checkpoint, TileHistory } from "../sql/tile-history.ts";
import { checkpointWeek, readCheckpoint, writeCheckpoint } from "./checkpoints.ts";
import { pauseBefore, type Round } from "./rounds.ts";
import { allEvents, detectWeek, pieceDigest, settleDetector, startDetector } from "./tile-detector.ts";

export interface TileReplay {
  tile: Tile;
  /** The first week whose observations changed. */
  fromWeek: Week;
  /** The weeks from this one on are still being read, and are left to a later replay. */
  before?: Week;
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

async function storeExpected(pack: PackWriter, expected: NdviPixels): Promise<Slice | null> {
  const bytes = kernelEncode(expected) ?? encodeTile(expected);
  return isEmptyTile(bytes) ? null : pack.add(bytes);
}

async function replayTile(
  input: ReplayInput,
  job: TileReplay,
  store: TileStore,
  pack: PackWriter,
): Promise<TileHistory> {
  const { tile, fromWeek, checkpoint } = job;
  const window = tileWindow(input.grid, tile);
  const masks = decodeZoneMasks(job.zoneMasks);
  const detector = checkpoint
    ? await readCheckpoint(store, checkpoint, window)
    : startDetector(job.observations, window);
  const needed = job.observations.filter(({ week }) => detector || week >= fromWeek);
  const weeks = [...groupBy(needed, ({ week }) => week).values()];
  const round: Round = {
    resumedAt: checkpoint?.week ?? 0,
    checkpointAt: checkpointWeek(tile, needed.at(-1)?.week ?? 0),
    mostBytes: input.summaryBytes,
    endsAt: job.before,
  };
  const history: TileHistory = {
    tile,
    fromWeek,
    weeks: [],
    settledBefore: detector?.ledger.settledBefore ?? 0,
    pieces: [],
  };

  let index = 0;
  let summaryBytes = 0;
  const composites = readComposites(store, weeks, window.width * window.height, { infrared: true });
  for await (const { composite, stack, infrared } of composites) {
    const observations = weeks[index++];
    const { week } = observations[0];
    const pause = history.checkpoint ? undefined : pauseBefore(round, week, summaryBytes);
    if (detector && pause) {
      const settled = settleDetector(detector, pause.week, window);
      history.checkpoint = await writeCheckpoint(store, input.storePrefix, settled, pause.week);
      if (pause.endsRound) {
        history.rest = { fromWeek: pause.week, settledBefore: settled.ledger.settledBefore };
        break;
      }
    }
    const baseline = detector && detectWeek(detector, observations, { composite, infrared }, input.sensitivity);
    if (week >= fromWeek) {
      const summary = summarizeTileWeek({ composite, stack, infrared, baseline }, masks, kernelTally);
      history.weeks.push({ week, summary, expected: baseline ? await storeExpected(pack, baseline.expected) : null });
      summaryBytes += summary.length;
    }
  }

  if (detector) {
    history.pieces = findPieces(allEvents(detector), input.grid, tile, masks, input.minAreaHa)
      .filter(({ lastOnset }) => lastOnset < (history.rest?.settledBefore ?? Infinity))
      .map((piece) => ({ digest: pieceDigest(piece), ...piece }));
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
