import { type Tile, tileWindow } from "../../../core/geo/grid.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { writePictureAsGeoTiff } from "../operations/picture-files.ts";
import type { TileRecipe, View } from "../sql/tile-recipes.ts";
import { renderTile } from "./render.ts";

/** Writes the same GeoTIFF as `leafwatch export`. */
export function exportMap(
  { layer, view, recipes, path }: { layer: GriddedLayer; view: View; recipes: Map<Tile, TileRecipe>; path: string },
  store: TileStore,
): Promise<void> {
  const read = async (tile: Tile): Promise<Int16Array | undefined> => {
    const recipe = recipes.get(tile);
    const { width, height } = tileWindow(layer.grid, tile);
    return recipe && renderTile(store, recipe, width * height);
  };
  return writePictureAsGeoTiff({ layer, view, tiles: [...recipes.keys()], read }, path);
}
