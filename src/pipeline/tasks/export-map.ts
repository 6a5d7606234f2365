import { type Tile, tileWindow } from "../../core/geo/grid.ts";
import type { GriddedLayer } from "../../db/layers.ts";
import type { TileRecipe, View } from "../../db/tile-recipes.ts";
import type { TileStore } from "../../store/store.ts";
import { writePictureAsGeoTiff } from "../picture-files.ts";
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
