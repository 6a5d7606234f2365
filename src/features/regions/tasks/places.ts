/** Work on boundaries, which can have millions of vertices. */

import { shapeHectares } from "../../../core/geo/area.ts";
import type { Boundary, Box, Shape } from "../../../core/geo/geometry.ts";
import { extentOf } from "../../../core/geo/overlap.ts";
import { mapPositions, rewind } from "../../../core/geo/shape.ts";
import { simplifyShape } from "../../../core/geo/simplify.ts";
import { roundTo } from "../../../core/rounding.ts";
import { type BoundaryFile, type BoundaryOptions, parseBoundary } from "../../../io/boundary/read.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export interface Place {
  area_ha: number;
  bounds: Box;
  outline: { type: "MultiPolygon"; coordinates: Shape };
}

export type Places = Place & { zones: (Place & { name: string })[] };

/** Outlines keep what a map this many pixels high could show of the whole region: a screen, zoomed in ten times. */
const MAP_PIXELS = 10_000;

/** About 10 cm. */
const DECIMALS = 6;

export function parseUpload(upload: {
  name: string;
  bytes: Uint8Array;
  options: BoundaryOptions;
}): Promise<Outcome<BoundaryFile>> {
  return attempt(() => parseBoundary(upload.name, upload.bytes, upload.options));
}

function placeOf(shape: Shape, tolerance: number): Place {
  const rounded = mapPositions(simplifyShape(shape, tolerance), ([x, y]) => [
    roundTo(x, DECIMALS),
    roundTo(y, DECIMALS),
  ]);
  return {
    area_ha: roundTo(shapeHectares(shape), 2),
    bounds: extentOf(shape),
    outline: { type: "MultiPolygon", coordinates: rounded.map(rewind) },
  };
}

/** A region and its zones, for display. */
export function outlinePlaces({ shape, zones }: Boundary): Places {
  const [, south, , north] = extentOf(shape);
  const tolerance = (north - south) / MAP_PIXELS;
  return {
    ...placeOf(shape, tolerance),
    zones: zones.map((zone) => ({ name: zone.name, ...placeOf(zone.shape, tolerance) })),
  };
}
