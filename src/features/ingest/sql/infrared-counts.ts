import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GranuleNote } from "./granule-counts.ts";
import { HAS_NIR, IS_STORED } from "./infrared.ts";

/** Each stored granule that has a clear pixel is in one of these. */
export type InfraredCounts = Record<"nbr" | "ndmi" | "no_short_wave" | "unread" | "faulty", number>;

const STORED_IN_REGION = `granules g join layers l on l.id = g.layer_id
  where l.region_id = $1 and g.counted and g.state = 'done'`;

export async function countInfrared(sql: Sql, regionId: number): Promise<InfraredCounts> {
  const rows = await sql.rows<{ standing: keyof InfraredCounts; count: number }>(
    `select case
       when not ${HAS_NIR} then 'no_short_wave'
       when (select true from observations o where ${IS_STORED} and infrared_fault is not null limit 1) then 'faulty'
       when (select true from observations o where ${IS_STORED} and infrared is null limit 1) then 'unread'
       when g.listing -> 'assets' ? 'swir2' then 'nbr'
       when g.listing -> 'assets' ? 'swir1' then 'ndmi'
       else 'no_short_wave'
     end as standing, count(*)
     from ${STORED_IN_REGION} and (select true from observations o where ${IS_STORED} limit 1) group by 1`,
    [regionId],
  );
  const counts: InfraredCounts = { nbr: 0, ndmi: 0, no_short_wave: 0, unread: 0, faulty: 0 };
  for (const { standing, count } of rows) {
    counts[standing] = count;
  }
  return counts;
}

/** The newest granules that have a band beyond NDVI which could not be used, each with one cause. */
export function listInfraredFaults(sql: Sql, regionId: number, limit: number): Promise<GranuleNote[]> {
  return sql.rows<GranuleNote>(
    `select g.name as granule, l.product, g.day as date, min(infrared_fault) as note
     from observations o, ${STORED_IN_REGION} and ${IS_STORED} and infrared_fault is not null
     group by g.id, l.id order by g.day desc, g.name limit $2`,
    [regionId, limit],
  );
}
