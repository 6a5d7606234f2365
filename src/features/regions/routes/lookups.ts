import { NotFoundError } from "../../../core/errors.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { chooseLayer, type GriddedLayer } from "../sql/layers.ts";
import { regionNamed } from "../sql/regions.ts";

/** For what cannot be answered without imagery. */
export async function layerNamed(sql: Sql, name: string, product: string | undefined): Promise<GriddedLayer> {
  const layer = await chooseLayer(sql, await regionNamed(sql, name), product);
  if (!layer) {
    throw new NotFoundError(`No imagery of "${name}" has been processed yet. Its status shows how far it has come.`);
  }
  return layer;
}
