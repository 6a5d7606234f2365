import { LINK_WEEKS } from "../../../core/alerts/patch/events.ts";
import type { PatchRevision, StoredPiece } from "../../../core/alerts/patch/succession.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { retractAlerts, saveAlerts } from "./alert-writes.ts";

/** Patches are revised for this many tiles at a time, so that memory does not grow with the region. */
const TILES_AT_ONCE = 16;

/** The week in which a piece was last seen. Week 0 began three days before day 0. */
function lastWeekOf(piece: string): string {
  return `((${piece}.sums ->> 'lastSeen')::integer + 3) / 7`;
}

/**
 * The changed pieces of some tiles, with every piece that may be connected to them, judged by bounds in space and
 * time, and every piece that may replace one or be replaced by it. A piece inside one of those tiles leads nowhere new, as all that changed around it is loaded already.
 */
export async function loadChangedPieces(sql: Sql, layerId: number): Promise<StoredPiece[]> {
  const pieces = await sql.rows<StoredPiece>(
    `with recursive seeds as materialized (
       select array(
         select distinct tile from pieces where layer_id = $1 and (fresh or gone) order by tile limit $2
       ) as tiles
     ), near (id) as (
       select id from pieces, seeds where layer_id = $1 and (fresh or gone) and tile = any(tiles)
       union
       select next.id from near, seeds, lateral (select * from pieces where id = near.id offset 0) piece, lateral (
         select id from pieces
         where (cardinality(piece.reach) > 1 or piece.tile <> all(tiles))
           and layer_id = $1 and tile = any(piece.reach) and direction = piece.direction
           and last_onset >= piece.first_onset - $3 and first_onset <= piece.last_onset + $3
           and last_column >= piece.first_column - 1 and first_column <= piece.last_column + 1
           and last_row >= piece.first_row - 1 and first_row <= piece.last_row + 1
         union all
         select id from pieces other
         where (piece.fresh or piece.gone) and piece.tile <> all(tiles)
           and layer_id = $1 and tile = piece.tile and (fresh or gone) and gone <> piece.gone and direction = piece.direction
           and (alert_id is not null and gone or piece.alert_id is not null and piece.gone)
           and last_column >= piece.first_column and first_column <= piece.last_column
           and last_row >= piece.first_row and first_row <= piece.last_row
           and first_onset <= ${lastWeekOf("piece")} and piece.first_onset <= ${lastWeekOf("other")}
         offset 0
       ) next
     )
     select pieces.*, exists (select from alerts where id = alert_id and confirmed_on is not null) as alert_confirmed
     from pieces where id = any(array(select id from near))`,
    [layerId, TILES_AT_ONCE, LINK_WEEKS],
  );
  return pieces.map((piece) => ({ ...piece, cells: new Uint8Array(piece.cells) }));
}

/** Gives the ids of the alerts that stand. */
export async function savePatches(
  sql: Sql,
  layerId: number,
  pieces: StoredPiece[],
  revision: PatchRevision,
): Promise<number[]> {
  const ids = await saveAlerts(sql, layerId, revision.patches);
  const retractions = revision.retracted.map(({ alertId, mergedInto }) => ({
    alertId,
    mergedInto: mergedInto === undefined ? undefined : ids[mergedInto],
  }));
  await retractAlerts(sql, layerId, retractions);

  const alertOfPiece = new Map(
    revision.patches.flatMap((patch, index) => patch.pieceIds.map((id) => [id, ids[index]])),
  );
  const standing = pieces.filter((piece) => !piece.gone).map((piece) => piece.id);
  await sql.rows(
    `update pieces set fresh = false, alert_id = given.alert_id
     from unnest($1::bigint[], $2::bigint[]) as given (id, alert_id)
     where pieces.id = any($1) and pieces.id = given.id and (fresh or pieces.alert_id is distinct from given.alert_id)`,
    [standing, standing.map((id) => alertOfPiece.get(id) ?? null)],
  );
  await sql.rows("delete from pieces where id = any($1)", [
    pieces.filter((piece) => piece.gone).map((piece) => piece.id),
  ]);
  return ids;
}
