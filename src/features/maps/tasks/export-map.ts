import { type Tile, tileWindow } from "../../../core/geo/grid.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { writePictureAsGeoTiff } from "../operations/picture-files.ts";
import type { TileInputs, View } from "../sql/tile-inputs.ts";
import { renderTile } from "./render.ts";

/** Writes the same GeoTIFF as `leafwatch export`. */
export function exportMap(
  {
    layer,
    view,
    inputsByTile,
    path,
  }: { layer: GriddedLayer; view: View; inputsByTile: Map<Tile, TileInputs>; path: string },
  store: TileStore,
): Promise<void> {
  const read = async (tile: Tile): Promise<Int16Array | undefined> => {
    const inputs = inputsByTile.get(tile);
    const { width, height } = tileWindow(layer.grid, tile);
    return inputs && renderTile(store, inputs, width * height);
  };
  return writePictureAsGeoTiff({ layer, view, tiles: [...inputsByTile.keys()], read }, path);
}
