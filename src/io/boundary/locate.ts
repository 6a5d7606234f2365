import { InputError } from "../../core/errors.ts";
import { convertRing, type Fidelity } from "../../core/geo/densify.ts";
import type { Box, Polygon, Position } from "../../core/geo/geometry.ts";
import { longitudeNear } from "../../core/geo/projection.ts";
import { boxOfRing, uniteBoxes } from "../../core/geo/shape.ts";
import { unwrapPolygon } from "../../core/geo/unwrap.ts";
import { clamp } from "../../core/rounding.ts";
import { type FileCrs, LON_LAT, resolveCrs } from "./crs.ts";
import type { Feature, Layer, Reading } from "./reading.ts";
import { settlePolygon, tidyPolygon } from "./rings.ts";

/** An edge that is straight on the file's map is followed to about 2 cm. Lengths are metres or feet. */
const FROM_MAP: Fidelity = { tolerance: 2e-7, shortest: 100, longest: 200_000, wraps: true };

/** Degrees. Rounding leaves some world maps a hair beyond the poles or the antimeridian. */
const EDGE_SLACK = 1e-6;

function extentOf(features: Feature[]): Box {
  return uniteBoxes(features.flatMap(({ shape, lines, points }) => [...shape.flat(), ...lines, points].map(boxOfRing)));
}

/** Refuses coordinates that cannot be in the system claimed for them. */
function checkExtent(extent: Box, crs: FileCrs, reading: Reading): void {
  const xReach = Math.max(-extent[0], extent[2]);
  const yReach = Math.max(-extent[1], extent[3]);
  const likeDegrees = xReach <= 361 && yReach <= 90 + EDGE_SLACK;
  if (!crs.geographic && likeDegrees && reading.options.crs === undefined) {
    throw new InputError(
      "it names a projection, but its coordinates look like degrees. If they are, give --crs EPSG:4326.",
    );
  }
  if (!crs.geographic || likeDegrees) {
    return;
  }
  if (xReach <= 90 && yReach <= 180) {
    const latitude = extent[3] > 90 ? extent[3] : extent[1];
    throw new InputError(
      `it has a latitude of ${latitude}, so longitude and latitude are probably swapped. Save it with longitude first.`,
    );
  }
  throw new InputError(
    `its coordinates reach ${extent[2]}, ${extent[3]}, which are not degrees, and it names no projection for them. ` +
      "Give one with --crs, as in --crs EPSG:32648, or keep a Shapefile's .prj beside it.",
  );
}

function locateFeature(feature: Feature, crs: FileCrs, reading: Reading): Feature {
  const convert = (position: Position): Position => {
    const [longitude, latitude] = crs.toLonLat(position);
    if (!(Math.abs(longitude) <= 720 && Math.abs(latitude) <= 90 + EDGE_SLACK)) {
      throw new InputError(`${position.join(", ")} is not on Earth in its projection. Give the right one with --crs.`);
    }
    const onSeam = Math.abs(Math.abs(longitude) - 180) < EDGE_SLACK;
    return [onSeam ? Math.round(longitude) : longitude, clamp(latitude, -90, 90)];
  };
  const convertPath = (path: Position[]): Position[] => {
    const converted = crs.geographic ? path.map(convert) : convertRing(path, convert, FROM_MAP);
    reading.countVertices(converted.length - path.length);
    return converted;
  };
  // On a projected map there is no doubt which way an edge runs, so a crossing needs no warning.
  const convertPolygon = (polygon: Polygon): Polygon =>
    crs.geographic ? polygon.map(convertPath) : unwrapPolygon(polygon.map(convertPath));
  const polygons = feature.shape.map(tidyPolygon).filter((polygon) => polygon.length > 0);
  if (polygons.length < feature.shape.length) {
    reading.warn("polygons with no area were left out.");
  }
  return {
    properties: feature.properties,
    shape: polygons.flatMap((polygon) => settlePolygon(convertPolygon(polygon), reading)),
    lines: feature.lines.filter((line) => line.length > 1).map(convertPath),
    points: feature.points.map(convert).map(([longitude, latitude]) => [longitudeNear(longitude, 0), latitude]),
  };
}

/** A layer's features in WGS 84, with closed rings that are split at the antimeridian. */
export async function locateFeatures(layer: Layer, reading: Reading): Promise<Feature[]> {
  const extent = extentOf(layer.features);
  if (extent[0] > extent[2] && extent[1] > extent[3]) {
    return layer.features.map((feature) => ({ ...feature, shape: [], lines: [] }));
  }
  if (!extent.every(Number.isFinite)) {
    const at = layer.features.findIndex((feature) => extentOf([feature]).some(Number.isNaN));
    throw new InputError(`${at < 0 ? "it" : `feature ${at + 1}`} has a coordinate that is not a number. Correct it.`);
  }
  const name = (reading.options.crs ?? layer.crs)?.trim();
  const middle: Position = [(extent[0] + extent[2]) / 2, (extent[1] + extent[3]) / 2];
  const crs = name ? await resolveCrs(name, middle, reading) : LON_LAT;
  checkExtent(extent, crs, reading);
  return layer.features.map((feature) => locateFeature(feature, crs, reading));
}
