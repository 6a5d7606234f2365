/** Observations whose stored records are damaged. They are left out of everything until their granule is read again. */
import type { Tile } from "../../../core/geo/grid.ts";
import type { Day, Week } from "../../../core/week.ts";
import { LONGEST_WAIT_HOURS } from "../../../platform/jobs/backfills.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

/** So many are seldom lost together. More likely their drive is unmounted, and its operator has a week to notice. */
const MANY = { observations: 10, days: 7 };

/** Those of the tiles that have, from their week on, damaged observations which may soon be back. */
export async function listTilesAwaitingRepair(
  sql: Sql,
  layerId: number,
  spans: { tile: Tile; fromWeek: Week }[],
): Promise<Tile[]> {
  const rows = await sql.rows<{ tile: Tile }>(
    `select tile from damaged_observations o
     join unnest($2::integer[], $3::integer[]) as span (tile, from_week) using (tile) join granules g on g.id = granule_id
     where o.layer_id = $1 and o.week >= from_week group by tile
     having count(*) filter (where damaged_at > now() - make_interval(days => ${MANY.days})) > ${MANY.observations}
       or bool_or(damaged_at > now() - make_interval(hours => $4) and (state = 'pending' or retry_at is not null and listed))`,
    [layerId, spans.map((span) => span.tile), spans.map((span) => span.fromWeek), LONGEST_WAIT_HOURS],
  );
  return rows.map((row) => row.tile);
}

export interface DamagedGranule {
  granule: string;
  product: string;
  date: Day;
  /** How many of its tiles are damaged. */
  tiles: number;
  /** It is being read again, or will be tried again. If not, only a backup or its files' return can mend it. */
  mending: boolean;
}

/** The newest first. */
export function listDamagedGranules(sql: Sql, regionId: number, limit: number): Promise<DamagedGranule[]> {
  return sql.rows<DamagedGranule>(
    `select name as granule, product, day as date, count(*) as tiles, state = 'pending' or retry_at is not null as mending
     from damaged_observations o join granules g on g.id = granule_id join layers l on l.id = o.layer_id
     where region_id = $1 group by g.id, l.id order by day desc, name limit $2`,
    [regionId, limit],
  );
}
