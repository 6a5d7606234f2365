import type { Position } from "../../core/geo/geometry.ts";
import type { Transform } from "../../core/geo/projection.ts";

// `proj4` misplaces some ordinary definitions by hundreds of kilometres, with no error. These put them right.

/** Names in the WKT of Esri and GDAL, and those that `proj4` knows for the same thing. */
const RESPELLINGS: [RegExp, string][] = [
  // It takes the pole from the sign of the standard parallel, but only under this name.
  [/"Stereographic_North_Pole"/i, '"Stereographic_South_Pole"'],
  [/"Longitude_Of_Origin"/i, '"Central_Meridian"'],
  [/"Rectified_Skew_Orthomorphic_Natural_Origin"/i, '"Hotine_Oblique_Mercator"'],
  [/"Rectified_Skew_Orthomorphic_Center"/i, '"Hotine_Oblique_Mercator_Azimuth_Center"'],
  [/"XY_Plane_Rotation"/i, '"rectified_grid_angle"'],
  [/"(Azimuth|Scale factor) o[fn] initial line"/gi, '"$1 at projection centre"'],
  [/"(Mercator_2SP|Mercator \(variant B\))"/i, '"Mercator"'],
  [/PROJECTION\["(Behrmann|Cylindrical_Equal_Area)"/i, 'PROJECTION["cea"'],
];

export function respell(definition: string): string {
  return RESPELLINGS.reduce((text, [name, known]) => text.replace(name, known), definition);
}

/** The latitude of true scale of a cylindrical projection, in degrees, where it is written as a standard parallel. */
export function trueScaleLatitude(definition: string, names: string[]): number | undefined {
  const found = /(?:"standard_parallel_1"|1st standard parallel")\s*,\s*([-\d.e]+)/i.exec(definition);
  return found && (names.includes("merc") || names.includes("cea")) ? Number(found[1]) : undefined;
}

/** From a file's coordinates to eastings and northings. */
export function axesOf(definition: string, names: string[]): Transform {
  if (names.includes("krovak")) {
    // Positive values are southings and westings, in either order. In Czechia and Slovakia the southing is the larger.
    return ([x, y]): Position => (x > 0 && y > 0 ? [-Math.min(x, y), -Math.max(x, y)] : [x, y]);
  }
  return /South[ _]Orientated|\+axis=ws/i.test(definition) ? ([x, y]) => [-x, -y] : (position) => position;
}
