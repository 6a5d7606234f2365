import type { Tile } from "../../../core/geo/grid.ts";
import { queueJobs } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface TileYear {
  tile: Tile;
  year: number;
}

/** `found` is SQL for rows of `layer_id`, `tile`, `year` and `host`. The region's setting is read under the layer's lock. */
async function queueTileYears(sql: Sql, found: string, values: unknown[], evenIfOff: boolean = false): Promise<number> {
  const rows = await sql.rows<TileYear & { layerId: number; regionId: number; host: string | null }>(
    `select layer_id, region_id, tile, year, max(host) as host
     from (${found}) found join layers on layers.id = layer_id join regions on regions.id = region_id
     where regions.objects or ${evenIfOff} group by 1, 2, 3, 4 order by year desc, tile`,
    values,
  );
  await queueJobs(
    sql,
    rows.map(({ layerId, regionId, tile, year, host }) => ({
      stage: "objects",
      key: `${layerId}.${tile}.${year}`,
      regionId,
      layerId,
      host,
      payload: { tile, year } satisfies TileYear,
    })),
  );
  return rows.length;
}

const OBSERVED = `select o.layer_id, o.tile, extract(year from g.day)::integer as year, g.host
  from observations o join granules g on g.id = o.granule_id`;

/** Queues the tiles and years in which these granules have, or had, a clear pixel. */
export function queueObjectsOfGranules(sql: Sql, granuleIds: number[]): Promise<number> {
  return queueTileYears(sql, `${OBSERVED} where g.id = any($1)`, [granuleIds]);
}

/** One job classifies all the years of a tile, and does so even while the stage is switched off. */
export async function queueClassifying(sql: Sql, layerId: number): Promise<void> {
  const outdated = `select s.layer_id, tile, max(year) as year, null as host
    from segmentations s join layers l on l.id = s.layer_id join models m using (region_id)
    where s.layer_id = $1 and s.model is distinct from m.digest group by 1, 2`;
  await queueTileYears(sql, outdated, [layerId], true);
}

/** Objects that are stored stay when the stage is switched off, and are brought up to date when it is on again. */
export async function switchObjects(sql: Sql, layerId: number, on: boolean): Promise<void> {
  const stored = "select layer_id, tile, year, null from segmentations where layer_id = $1";
  await (on
    ? queueTileYears(sql, `${OBSERVED} where g.layer_id = $1 union ${stored}`, [layerId])
    : sql.rows("delete from jobs where stage = 'objects' and layer_id = $1", [layerId]));
  await queueClassifying(sql, layerId);
}

/** Queues the tiles and years for which a band could not be read. Gives their number. */
export async function retryObjects(sql: Sql, layerId: number): Promise<number> {
  const faulty = "layer_id = $1 and note is not null";
  await sql.rows(`update segmentations set considered = null, chosen = null where ${faulty}`, [layerId]);
  const host = "(select max(host) from granules where layer_id = $1) as host";
  return queueTileYears(sql, `select layer_id, tile, year, ${host} from segmentations where ${faulty}`, [layerId]);
}
