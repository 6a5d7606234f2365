import { RANKS } from "../../../core/stages.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

/** For each side of a region, a text that changes when it does, whichever process made the change. */
export interface Revisions {
  id: number;
  name: string;
  settings: string;
  data: string;
  alerts: string;
  objects: string;
  progress: string;
}

/** Whether some of a layer's rows may lack granules or history. */
const UNFINISHED = `(select true from jobs where layer_id = l.id and rank <= ${RANKS.weekly} order by rank limit 1)`;

/**
 * A row's `xmin` names the transaction that last wrote it. Every change to a layer's weeks ends by writing its last
 * week again, so that one row stands for them all, with the time of a backfill's last preview.
 */
const DATA = `(
  select string_agg(concat_ws(':', l.id, last.week, last.xmin, previewed_at, ${UNFINISHED}), ',' order by l.id)
  from layers l left join backfills b on b.layer_id = l.id, lateral (
    select week, xmin from weeks where layer_id = l.id and zone = 0 order by week desc limit 1
  ) last where l.region_id = r.id)`;

const ALERTS = `(
  select string_agg((select max(updated_at) from alerts where layer_id = l.id)::text, ',' order by l.id)
  from layers l where l.region_id = r.id)`;

/** Segmenting and classifying both write a tile-year's own row. */
const OBJECTS = `concat_ws('/',
  (select concat(count(*), ':', sum(s.xmin::text::bigint))
   from segmentations s join layers l on l.id = s.layer_id where l.region_id = r.id),
  (select xmin from models where region_id = r.id),
  (select concat(count(*), ':', sum(xmin::text::bigint)) from labels where region_id = r.id))`;

export function readRevisions(sql: Sql, regionId?: number): Promise<Revisions[]> {
  return sql.rows<Revisions>(
    `with work as (
       select region_id, string_agg(concat_ws(':', id, attempts, rests), ',' order by lane) as mark
       from lanes left join failing_hosts using (host) group by region_id
     ), reviews as (
       select region_id, concat(count(*), ':', max(reviewed_at)) as mark
       from alert_reviews join alerts a on a.id = alert_id join layers l on l.id = layer_id group by region_id
     ), polls as (
       select region_id, string_agg(xmin::text, ',' order by id) as mark from sources group by region_id
     )
     select r.id, r.name, concat_ws(':', sensitivity, min_area_ha, objects, infrared) as settings, concat(${DATA}) as data,
       concat(${ALERTS}, '/', reviews.mark) as alerts, ${OBJECTS} as objects,
       concat(work.mark, '/', polls.mark) as progress
     from regions r left join work on work.region_id = r.id left join reviews on reviews.region_id = r.id
       left join polls on polls.region_id = r.id
     where $1::integer is null or r.id = $1`,
    [regionId],
  );
}
