import type { Boundary, Position, Shape } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { transformer, WGS84 } from "../../../core/geo/projection.ts";
import { fractalNoise, mix, seedFor } from "./noise.ts";
import { type Setting, valleyRow } from "./setting.ts";

export const PIXEL_METRES = 30;

/** From west to east, north of the valley floor and then south of it. */
const ZONE_NAMES = [
  ["Heath Wood", "Fir Ridge", "High Forest"],
  ["West Meadows", "Village Fields", "East Farms"],
];

/** The outline lies this far inside the image, in pixels: clear of its edge, and outside every pixel's centre. */
const INSET = 0.25;

/** Enough for an edge that is straight in UTM to stay within centimetres of itself in longitude and latitude. */
const POINTS_PER_EDGE = 24;

/** In central France, whose seasons and land use the simulation follows. Landsat's corners are odd multiples of 15 m. */
export function simulatedGrid(width: number, height: number): Grid {
  return {
    crs: { proj: "+proj=utm +zone=31 +datum=WGS84 +units=m +no_defs", epsg: 32631 },
    left: 540_015,
    top: 5_235_015,
    pixelWidth: PIXEL_METRES,
    pixelHeight: PIXEL_METRES,
    width,
    height,
  };
}

/** Gives longitude and latitude, to about a centimetre, for a place in pixels. */
export function locator(grid: Grid): (x: number, y: number) => Position {
  const toDegrees = transformer(grid.crs, WGS84);
  return (x, y) => {
    const [longitude, latitude] = toDegrees([grid.left + x * grid.pixelWidth, grid.top - y * grid.pixelHeight]);
    return [Number(longitude.toFixed(7)), Number(latitude.toFixed(7))];
  };
}

/** Holds every pixel of the image, in six zones with winding borders that neither overlap nor leave gaps. */
export function boundaryOf(setting: Setting, grid: Grid): Boundary {
  const { width, height } = setting;
  const seed = seedFor(setting.seed, "zones");
  const locate = locator(grid);
  const [across, down] = [ZONE_NAMES[0].length, ZONE_NAMES.length];
  const place = (east: number, south: number): Position => {
    const wander = Math.sin((Math.PI * east) / across) * fractalNoise(seed, 3 * east, 2.5 * south, 3);
    const x = mix(INSET, width - INSET, east / across + 0.025 * wander);
    const divide = valleyRow(setting, x) - 0.1 * height + 0.03 * height * fractalNoise(seed, 2.5 * east, 20, 3);
    return locate(x, south <= 1 ? mix(INSET, divide, south) : mix(divide, height - INSET, south - 1));
  };
  const outline = (west: number, north: number, east: number, south: number): Shape => {
    const steps = (from: number, to: number): number[] =>
      Array.from({ length: Math.abs(to - from) * POINTS_PER_EDGE }, (_, step) => {
        return (from * POINTS_PER_EDGE + Math.sign(to - from) * step) / POINTS_PER_EDGE;
      });
    const ring = [
      ...steps(north, south).map((row) => place(west, row)),
      ...steps(west, east).map((column) => place(column, south)),
      ...steps(south, north).map((row) => place(east, row)),
      ...steps(east, west).map((column) => place(column, north)),
    ];
    return [[[...ring, ring[0]]]];
  };
  return {
    shape: outline(0, 0, across, down),
    zones: ZONE_NAMES.flatMap((names, row) =>
      names.map((name, column) => ({ name, shape: outline(column, row, column + 1, row + 1) })),
    ),
  };
}

/** A boundary as a user would bring it: a feature for each zone, with the zone's name in the property `name`. */
export function zonesAsGeoJson({ zones }: Boundary): string {
  const features = zones.map(({ name, shape }) => ({
    type: "Feature",
    properties: { name },
    geometry: { type: "MultiPolygon", coordinates: shape },
  }));
  return JSON.stringify({ type: "FeatureCollection", features });
}
