import { InputError } from "../../../core/errors.ts";
import { type Tile, tileWindow } from "../../../core/geo/grid.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { type GriddedLayer, listTiles } from "../../regions/sql/layers.ts";
import { loadTileInputs, type View } from "../sql/tile-inputs.ts";
import { renderTile } from "../tasks/render.ts";
import { checkIndex } from "./check-index.ts";
import type { Picture } from "./picture-files.ts";

const NOTHING_TO_SHOW = {
  ndvi: "no clear pixel",
  anomaly: "no clear pixel with enough history for an anomaly",
  change: "no confirmed change",
  nbr: "no clear pixel with NBR",
  ndmi: "no clear pixel with NDMI",
};

export async function openPicture(sql: Sql, store: TileStore, layer: GriddedLayer, view: View): Promise<Picture> {
  await checkIndex(sql, layer, view);
  const tiles = await listTiles(sql, layer.id);
  const read = async (tile: Tile): Promise<Int16Array | undefined> => {
    const inputs = (await loadTileInputs(sql, layer.id, [tile], view)).get(tile);
    const { width, height } = tileWindow(layer.grid, tile);
    return inputs && renderTile(store, inputs, width * height);
  };
  for (const tile of tiles) {
    if ((await loadTileInputs(sql, layer.id, [tile], view)).size > 0) {
      return { layer, view, tiles, read };
    }
  }
  const listing = view.kind === "change" ? "alerts" : "weekly";
  throw new InputError(
    `"${layer.regionName}" has ${NOTHING_TO_SHOW[view.kind]} from ${view.from} to ${view.to}: \`leafwatch ${listing}\` shows what there is.`,
  );
}
