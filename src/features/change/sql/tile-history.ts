import type { Piece } from "../../../core/alerts/patch/piece.ts";
import { DETECTOR_VERSION } from "../../../core/change/pixel/detector.ts";
import type { Tile } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import { insertRows, insertWithBytes, type Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";

/** A tile's detector and ledger as they were before `week`. Both slices lie in packs of their own. */
export interface Checkpoint {
  week: Week;
  state: Slice;
  ledger: Slice;
}

/** What replaying a tile gave. It replaces the tile's weeks from `fromWeek`, and its pieces that were not settled. */
export interface TileHistory {
  tile: Tile;
  fromWeek: Week;
  weeks: { week: Week; summary: Uint8Array; expected: Slice | null }[];
  settledBefore: Week;
  pieces: (Piece & { digest: string })[];
  checkpoint?: Checkpoint;
  /** Set if the replay stopped at its checkpoint. Weeks and pieces from these on are then left to the next one. */
  rest?: { fromWeek: Week; settledBefore: Week };
}

/** The newest serves new granules, and the one before it serves those that come a few months late. */
const CHECKPOINTS_KEPT = 2;

/** For each tile, the latest checkpoint that a change in `fromWeek` leaves true. */
export async function loadCheckpoints(
  sql: Sql,
  layerId: number,
  spans: { tile: Tile; fromWeek: Week }[],
): Promise<Map<Tile, Checkpoint>> {
  const rows = await sql.rows<Checkpoint & { tile: Tile }>(
    `select distinct on (tile) tile, week, state, ledger
     from checkpoints join unnest($2::integer[], $3::integer[]) as span (tile, from_week) using (tile)
     where layer_id = $1 and tile = any($2) and week <= from_week and detector_version = $4 order by tile, week desc`,
    [layerId, spans.map((span) => span.tile), spans.map((span) => span.fromWeek), DETECTOR_VERSION],
  );
  return new Map(rows.map(({ tile, ...checkpoint }) => [tile, checkpoint]));
}

const NEVER = 2 ** 31 - 1;

/** A summary that was made before one of its observations was lost is better than any that can be made now, and stays. */
async function replaceWeeks(sql: Sql, layerId: number, histories: TileHistory[]): Promise<void> {
  const lost = "(select tile, week from damaged_observations where layer_id = $1)";
  await sql.rows(
    `with kept as (
       update tile_weeks t set expected = null from unnest($2::integer[], $3::integer[]) as span (tile, from_week)
       where layer_id = $1 and t.tile = span.tile and week >= from_week and (t.tile, week) in ${lost}
     )
     delete from tile_weeks t using unnest($2::integer[], $3::integer[], $4::integer[]) as span (tile, from_week, end_week)
     where layer_id = $1 and t.tile = any($2) and week >= $5
       and t.tile = span.tile and week >= from_week and week < end_week and (t.tile, week) not in ${lost}`,
    [
      ...spansOf(layerId, histories, "fromWeek"),
      histories.map(({ rest }) => rest?.fromWeek ?? NEVER),
      Math.min(...histories.map((history) => history.fromWeek)),
    ],
  );
  const weeks = histories.flatMap(({ tile, weeks }) => weeks.map((week) => ({ layerId, tile, ...week })));
  await insertWithBytes(sql, "tile_weeks", "summary", weeks, "on conflict do nothing");
}

function spansOf(layerId: number, histories: TileHistory[], field: "fromWeek" | "settledBefore"): unknown[] {
  return [layerId, histories.map((history) => history.tile), histories.map((history) => history[field])];
}

/** A piece that came out the same is left alone, so that the alerts stage has only real changes to look at. */
async function replacePieces(sql: Sql, layerId: number, histories: TileHistory[]): Promise<void> {
  const stored = await sql.rows<{ id: number; digest: string }>(
    `select p.id, p.digest
     from unnest($2::integer[], $3::integer[], $4::integer[]) as span (tile, first_week, end_week), lateral (
       select id, digest from pieces
       where layer_id = $1 and tile = span.tile and last_onset >= first_week and last_onset < end_week and not gone
       offset 0
     ) p`,
    [...spansOf(layerId, histories, "settledBefore"), histories.map(({ rest }) => rest?.settledBefore ?? NEVER)],
  );
  const pieces = histories.flatMap((history) => history.pieces);
  const wanted = new Set(pieces.map((piece) => piece.digest));
  const present = new Set(stored.map((piece) => piece.digest));
  const goneIds = stored.filter((piece) => !wanted.has(piece.digest)).map((piece) => piece.id);
  if (goneIds.length > 0) {
    await sql.rows("update pieces set gone = true where id = any($1)", [goneIds]);
  }
  const fresh = pieces.filter((piece) => !present.has(piece.digest)).map((piece) => ({ layerId, ...piece }));
  await insertRows(sql, "pieces", fresh);
}

async function replaceCheckpoints(sql: Sql, layerId: number, histories: TileHistory[]): Promise<Checkpoint[]> {
  const outdated = await sql.rows<Checkpoint>(
    `delete from checkpoints using unnest($2::integer[], $3::integer[]) as span (tile, from_week)
     where layer_id = $1 and checkpoints.tile = any($2) and checkpoints.tile = span.tile
       and (week > from_week or detector_version <> $4)
     returning week, state, ledger`,
    [...spansOf(layerId, histories, "fromWeek"), DETECTOR_VERSION],
  );
  const rows = histories.flatMap(({ tile, checkpoint }) =>
    checkpoint ? [{ layerId, tile, detectorVersion: DETECTOR_VERSION, ...checkpoint }] : [],
  );
  if (rows.length === 0) {
    return outdated;
  }
  await insertRows(sql, "checkpoints", rows);
  const surplus = await sql.rows<Checkpoint>(
    `delete from checkpoints where layer_id = $1 and tile = any($2) and $3 <= (
       select count(*) from checkpoints later
       where later.layer_id = $1 and later.tile = checkpoints.tile and later.week > checkpoints.week
     ) returning week, state, ledger`,
    [layerId, rows.map((row) => row.tile), CHECKPOINTS_KEPT],
  );
  return [...outdated, ...surplus];
}

/** Gives the packs of the checkpoints that were dropped, to be removed once the transaction has committed. */
export async function saveTileHistories(sql: Sql, layerId: number, histories: TileHistory[]): Promise<string[]> {
  await replaceWeeks(sql, layerId, histories);
  await replacePieces(sql, layerId, histories);
  const dropped = await replaceCheckpoints(sql, layerId, histories);
  return [...new Set(dropped.flatMap(({ state, ledger }) => [state.pack, ledger.pack]))];
}
