import type { Tile } from "../../../core/geo/grid.ts";
import type { Week } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";

/** Where each pixel's expected NDVI is stored, for the weeks in which a tile had enough history. */
export function loadExpectations(
  sql: Sql,
  layerId: number,
  tiles: Tile[],
  first: Week,
  last: Week,
): Promise<{ tile: Tile; week: Week; expected: Slice }[]> {
  return sql.rows(
    `select tile, week, expected from tile_weeks
     where layer_id = $1 and tile = any($2) and week between $3 and $4 and expected is not null order by tile, week`,
    [layerId, tiles, first, last],
  );
}
