import type { Grid } from "../../../core/geo/grid.ts";
import { projectionOf } from "./crs.ts";
import { withDatumShift } from "./datum.ts";
import { type Tags, textOf } from "./directory.ts";

/** In pixels, across the whole image. Less is rounding in the program that wrote the file. */
const NEGLIGIBLE_SKEW = 0.01;

const WARP = "Make it north-up with: gdalwarp IN.tif OUT.tif";

const NO_GEOREFERENCING =
  "has no georeferencing inside it. Use the original GeoTIFF, or if a .tfw or .aux.xml file holds it, " +
  "bring it in with: gdal_translate IN.tif OUT.tif";

/** x and y of the first pixel, and their steps along a row and down a column. */
type Affine = [x: number, y: number, xAcross: number, yDown: number, xDown: number, yAcross: number];

function affineOf({ pixelScale, tiePoints, transformation: matrix }: Tags): Affine | undefined {
  if (pixelScale && tiePoints) {
    const [column, row, , x, y] = tiePoints;
    return [x - column * pixelScale[0], y + row * pixelScale[1], pixelScale[0], -pixelScale[1], 0, 0];
  }
  return matrix && [matrix[3], matrix[7], matrix[0], matrix[5], matrix[1], matrix[4]];
}

/** An image's grid, or why it has none, worded to follow the file's name. */
export async function gridOf(tags: Tags, width: number, height: number): Promise<Grid | string> {
  const affine = affineOf(tags);
  if (!affine) {
    return tags.tiePoints ? `is placed by control points, not on a grid. ${WARP}` : NO_GEOREFERENCING;
  }
  const [x, y, pixelWidth, yDown, xDown, yAcross] = affine;
  const pixelHeight = -yDown;
  const skewed = Math.abs(xDown * height) > Math.abs(pixelWidth) * NEGLIGIBLE_SKEW;
  if (skewed || Math.abs(yAcross * width) > Math.abs(pixelHeight) * NEGLIGIBLE_SKEW) {
    return `is rotated. ${WARP}`;
  }
  if (!Number.isFinite(x + y + pixelWidth * width + pixelHeight * height) || pixelWidth * pixelHeight === 0) {
    return "has georeferencing that is not valid. Use the original GeoTIFF.";
  }
  if (pixelWidth < 0 || pixelHeight < 0) {
    return `is mirrored: its rows run north or its columns west. ${WARP}`;
  }
  const geoKeys = { directory: tags.geoKeys ?? [], doubles: tags.geoDoubles ?? [], ascii: textOf(tags.geoAscii) };
  const { crs, datumCode, pixelIsPoint } = await projectionOf(geoKeys);
  if (!crs) {
    return (
      "names no projection, or one that is not supported. Give it one with `gdal_edit.py -a_srs EPSG:CODE`, " +
      "or reproject it with `gdalwarp -t_srs EPSG:4326`."
    );
  }
  const inset = pixelIsPoint ? 0.5 : 0;
  const [left, top] = [x - inset * pixelWidth, y + inset * pixelHeight];
  return withDatumShift({ crs, left, top, pixelWidth, pixelHeight, width, height }, datumCode);
}
