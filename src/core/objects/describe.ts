import { pixelHectares } from "../geo/area.ts";
import type { Position, Shape } from "../geo/geometry.ts";
import type { Grid, Window } from "../geo/grid.ts";
import { toLonLat, traceOutline } from "../geo/outline.ts";
import type { RowRun } from "../geo/rasterize.ts";
import { rewind } from "../geo/shape.ts";
import { roundTo } from "../rounding.ts";
import { type Features, featuresOf, type Spectra } from "./features.ts";
import { formOf } from "./form.ts";

/** A window of an image, which has a grid if it has a place on Earth. */
export interface Setting {
  window: Window;
  grid?: Grid;
  spectra: Spectra;
}

export interface Description {
  features: Features;
  /** In degrees, or without a grid in the image's columns and rows. */
  outline: Shape;
  /** The column and row in the whole image of the middle of its longest run: unlike its centre, a point inside it. */
  inside: Position;
  /** On the ellipsoid. */
  areaHa: number | null;
}

/** To a hundredth of a square metre, for the images of drones. */
const HECTARE_DECIMALS = 6;

/** `runs` are the object's pixels in the window, as `runsOfSegments` gives them. */
export function describeObject({ window, grid, spectra }: Setting, runs: number[]): Description {
  const rows: RowRun[] = [];
  for (let at = 0; at < runs.length; at += 2) {
    rows.push([
      window.row + Math.floor(runs[at] / window.width),
      window.column + (runs[at] % window.width),
      runs[at + 1],
    ]);
  }
  const form = formOf(rows);
  const outline = traceOutline(rows);
  const longest = rows.reduce((most, [, , length]) => Math.max(most, length), 0);
  const candidates = rows.filter(([, , length]) => length === longest);
  const [row, column] = candidates[candidates.length >> 1];
  const pixelArea = grid && pixelHectares(grid, form.centre[0] - 0.5, form.centre[1] - 0.5);
  return {
    features: featuresOf(spectra, runs, form),
    outline: grid ? toLonLat(grid, outline) : outline.map(rewind),
    inside: [column + (longest >> 1) + 0.5, row + 0.5],
    areaHa: pixelArea === undefined ? null : roundTo(form.area * pixelArea, HECTARE_DECIMALS),
  };
}
