import { clamp } from "../rounding.ts";
import { clipShape, wrapShape } from "./clip.ts";
import { convertRing } from "./densify.ts";
import type { Box, Position, Shape } from "./geometry.ts";
import { type Grid, intersectWindows, type Window } from "./grid.ts";
import { mapPosition, pixelLocator, toPixelSpace } from "./pixel-space.ts";
import { clampingTransformer, longitudeNear, projectionFacts, sameCrs, WGS84 } from "./projection.ts";
import { boxOfRing, boxOfShape, ringOfBox, uniteBoxes } from "./shape.ts";

/** In pixels. A footprint is drawn this far outside its grid, and strays from its true line by half as much at most. */
const FOOTPRINT_MARGIN = 0.5;

/** In pixels. Tile corners in real files are off their lattice by millimetres, which must not claim another column. */
const LATTICE_SLACK = 1e-3;

const WORLD: Box = [-180, -90, 180, 90];

/** A shape of longitudes and latitudes that holds all of a grid, and little else except around a pole. */
export function footprintOf(grid: Grid): Shape {
  const { kind, centralMeridian, metresPerUnit } = projectionFacts(grid.crs);
  const outline = ringOfBox([
    -FOOTPRINT_MARGIN,
    -FOOTPRINT_MARGIN,
    grid.width + FOOTPRINT_MARGIN,
    grid.height + FOOTPRINT_MARGIN,
  ]);
  const toDegrees = clampingTransformer(grid.crs, WGS84);
  const locate = (pixel: Position): Position => {
    const [x, y] = mapPosition(grid, pixel);
    const [longitude, latitude] = toDegrees([x, kind === "geographic" ? clamp(y, -90, 90) : y]);
    return [longitudeNear(longitude, kind === "geographic" ? x : centralMeridian), latitude];
  };
  const pixelDegrees =
    (Math.min(grid.pixelWidth, grid.pixelHeight) * metresPerUnit) / projectionFacts(WGS84).metresPerUnit;
  const longest = Math.max(grid.width, grid.height) / 4;
  const ring = convertRing(outline, locate, { tolerance: (pixelDegrees * FOOTPRINT_MARGIN) / 2, shortest: 1, longest });
  const [west, south, east, north] = boxOfRing(ring);
  if (!Number.isFinite(west + south + east + north)) {
    return [[ringOfBox(WORLD)]];
  }
  const crossesSeam = ring.some((position, at) => at > 0 && Math.abs(position[0] - ring[at - 1][0]) > 180);
  if (crossesSeam) {
    return [[ringOfBox([-180, holdsPole(grid, -90) ? -90 : south, 180, holdsPole(grid, 90) ? 90 : north])]];
  }
  return wrapShape([[ring]]);
}

function holdsPole(grid: Grid, latitude: number): boolean {
  const [column, row] = pixelLocator(grid)([0, latitude]);
  return column >= -1 && column <= grid.width + 1 && row >= -1 && row <= grid.height + 1;
}

/** The part of a shape that lies on a grid, in pixel space. What is far away is cut off before it can be projected. */
function partOnGrid(grid: Grid, shape: Shape): Shape {
  const near = boundsOf(footprintOf(grid)).flatMap((box) => clipShape(shape, box));
  const projected = toPixelSpace(grid, near)
    .map((polygon) => polygon.map((ring) => ring.filter(([x, y]) => Number.isFinite(x + y))))
    .filter((polygon) => polygon.every((ring) => ring.length > 3));
  return clipShape(projected, [0, 0, grid.width, grid.height]);
}

/** Whether a raster's extent and a shape share any ground. */
export function overlapsBoundary(grid: Grid, shape: Shape): boolean {
  return partOnGrid(grid, shape).length > 0;
}

/** The pixels of `target` that `source` may cover. */
export function footprintWindow(source: Grid, target: Grid): Window | undefined {
  const boxes = sameCrs(source.crs, target.crs)
    ? extentsOnSameMap(source, target)
    : [boxOfShape(partOnGrid(target, footprintOf(source)))];
  const whole = { column: 0, row: 0, width: target.width, height: target.height };
  const shared = boxes.filter((box) => Number.isFinite(box[0]) && intersectWindows(windowOfBox(box), whole));
  return shared.length > 0 ? intersectWindows(windowOfBox(uniteBoxes(shared)), whole) : undefined;
}

function extentsOnSameMap(source: Grid, target: Grid): Box[] {
  const turns = projectionFacts(target.crs).kind === "geographic" ? [0, -360, 360] : [0];
  return turns.map((turn) => {
    const left = (source.left + turn - target.left) / target.pixelWidth;
    const top = (target.top - source.top) / target.pixelHeight;
    const width = (source.width * source.pixelWidth) / target.pixelWidth;
    const height = (source.height * source.pixelHeight) / target.pixelHeight;
    return [left, top, left + width, top + height];
  });
}

function windowOfBox([left, top, right, bottom]: Box): Window {
  const column = Math.floor(left + LATTICE_SLACK);
  const row = Math.floor(top + LATTICE_SLACK);
  return {
    column,
    row,
    width: Math.ceil(right - LATTICE_SLACK) - column,
    height: Math.ceil(bottom - LATTICE_SLACK) - row,
  };
}

/** One box round a shape, or two, the eastern hemisphere's first, if the shorter way round is across the antimeridian. */
export function boundsOf(shape: Shape): Box[] {
  const boxes = shape.map((polygon) => boxOfRing(polygon[0])).sort((one, other) => one[0] - other[0]);
  if (boxes.length === 0) {
    return [];
  }
  const all = uniteBoxes(boxes);
  let widestGap = 360 - (all[2] - all[0]);
  let split = 0;
  let reach = boxes[0][2];
  boxes.forEach(([west, , east], at) => {
    if (west - reach > widestGap) {
      widestGap = west - reach;
      split = at;
    }
    reach = Math.max(reach, east);
  });
  return split === 0 ? [all] : [uniteBoxes(boxes.slice(split)), uniteBoxes(boxes.slice(0, split))];
}

/** One box round a shape, as GeoJSON writes it: west exceeds east across the antimeridian. */
export function extentOf(shape: Shape): Box {
  const boxes = boundsOf(shape);
  const [, south, , north] = uniteBoxes(boxes);
  return [boxes[0][0], south, boxes[boxes.length - 1][2], north];
}
