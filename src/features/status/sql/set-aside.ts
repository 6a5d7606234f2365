import type { StageName } from "../../../core/stages.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface SetAsideJob {
  stage: StageName;
  /** The granule, tile, source or product that it works on. */
  subject: string;
  cause: string;
  nextTry: Date;
}

export function listSetAsideJobs(sql: Sql, regionId: number, limit: number): Promise<SetAsideJob[]> {
  return sql.rows<SetAsideJob>(
    `select stage, error as cause, not_before as next_try, coalesce(
       g.name, 'tile ' || (payload ->> 'tile') || ' of ' || l.product, 'source ' || (payload ->> 'sourceId'), l.product
     ) as subject
     from jobs j left join layers l on l.id = j.layer_id left join granules g on g.id = (payload ->> 'granuleId')::bigint
     where set_aside and j.region_id = $1 order by j.id limit $2`,
    [regionId, limit],
  );
}
