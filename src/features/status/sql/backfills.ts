import { RANKS } from "../../../core/stages.ts";
import { isBeingListed, PACE_MINUTES } from "../../../platform/jobs/backfills.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface BackfillCounts {
  product: string;
  /** A source's first poll has not ended. */
  listing: boolean;
  /** It waits for a host that keeps failing. */
  stalled: boolean;
  pending: number;
  /** Granules finished since the backfill began. */
  read: number;
  /** Those that were finished lately, after the first such, and the seconds since that one. */
  readLately: number;
  readSeconds: number | null;
  /** Once no granule is pending, the jobs that read the infrared of stored ones. */
  infraredParts: number;
  tiles: number;
  tilesLeft: number;
  /** Tiles that were replayed lately, and the seconds that they took. */
  replayed: number;
  replaySeconds: number | null;
}

/** The pace is that of this many granules at most, so that it follows a host whose speed changes. */
const PACE_GRANULES = 200;

/** In one region or all. */
export function readBackfills(sql: Sql, regionId?: number): Promise<BackfillCounts[]> {
  return sql.rows<BackfillCounts>(
    `select product, counts.*, pace.*, replayed,
       ${isBeingListed("l.region_id")} as listing,
       l.id in (select layer_id from lanes join failing_hosts using (host) where layer_id is not null) as stalled,
       (select count(*) from jobs where pending = 0 and layer_id = l.id and rank = ${RANKS.ndvi} and payload ->> 'infrared' = 'read')
         as infrared_parts,
       (select count(*) from tiles where layer_id = l.id) as tiles,
       (select count(*) from jobs where layer_id = l.id and rank = $4) as tiles_left,
       case when replayed_until > now() - make_interval(mins => $2) then extract(epoch from now() - replayed_from) end
         as replay_seconds
     from backfills b join layers l on l.id = b.layer_id, lateral (
       select count(*) filter (where state = 'pending') as pending,
         count(*) filter (where state <> 'pending' and finished_at >= b.started_at) as read
       from granules where layer_id = l.id
     ) counts, lateral (
       select count(*) filter (where finished_at > first) as read_lately,
         extract(epoch from now() - min(first)) as read_seconds
       from (
         select finished_at, min(finished_at) over () as first from (
           select finished_at from granules
           where layer_id = l.id and finished_at >= greatest(b.started_at, now() - make_interval(mins => $2))
           order by finished_at desc limit $3
         ) latest
       ) lately
     ) pace
     where $1::integer is null or l.region_id = $1 order by l.id`,
    [regionId, PACE_MINUTES, PACE_GRANULES, RANKS.change],
  );
}
