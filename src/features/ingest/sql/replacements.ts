/**
 * A granule's name holds its date, so a corrected date makes a new granule, and the old one leaves the listing. Since
 * history outlives its files, the old one goes only once the new one has given the very same pixels.
 */
import type { Asset } from "../../../core/products/granule.ts";
import type { Day } from "../../../core/week.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";

/** What tells whether two granules may be of one file. */
export interface GranuleTrace {
  id: number;
  layerId: number;
  day: Day;
  foundAt: Date;
  /** Its red band or ready NDVI. */
  asset: Asset | null;
  itemId: string | null;
}

const TRACE = `id, layer_id, day, found_at, coalesce(listing #> '{assets,ndvi}', listing #> '{assets,red}') as asset,
  listing ->> 'itemId' as item_id`;

/** Records which granules a whole listing had, and gives those that it is the first to lack. */
export function markListed(sql: Sql, sourceId: number, names: string[]): Promise<GranuleTrace[]> {
  return sql.rows<GranuleTrace>(
    `with changed as (
       update granules set listed = not listed
       where source_id = $1 and listed <> (name in (select unnest($2::text[]))) returning *
     ) select ${TRACE} from changed where not listed`,
    [sourceId, names],
  );
}

export function loadListedTraces(sql: Sql, sourceId: number): Promise<GranuleTrace[]> {
  return sql.rows<GranuleTrace>(`select ${TRACE} from granules where source_id = $1 and listed`, [sourceId]);
}

export async function saveReplacements(sql: Sql, pairs: { oldId: number; newId: number }[]): Promise<void> {
  await insertRows(sql, "replacements", pairs, "on conflict do nothing");
}

/** SQL for what a granule's stored tiles are like. */
function contentOf(granule: string): string {
  return `array(
    select concat_ws(' ', tile, pixels, greenness, slice -> 'length') from observations
    where granule_id = ${granule}.id and revision = ${granule}.stored_revision order by tile
  )`;
}

/** Settles the pairs of which both have been read, and gives the old granules that proved the same as their new ones. */
export async function takeReplaced(sql: Sql, layerId: number): Promise<number[]> {
  const rows = await sql.rows<{ id: number }>(
    `with settled as (
       delete from replacements using granules gone, granules come
       where gone.id = old_id and come.id = new_id and gone.layer_id = $1 and gone.state <> 'pending' and come.state = 'done'
       returning old_id, not gone.listed and ${contentOf("gone")} = ${contentOf("come")} as same
     ) select distinct old_id as id from settled where same`,
    [layerId],
  );
  return rows.map((row) => row.id);
}
