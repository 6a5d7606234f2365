import { UsageError } from "../../core/errors.ts";
import { wrapShape } from "../../core/geo/clip.ts";
import type { Boundary } from "../../core/geo/geometry.ts";
import { ringOfBox } from "../../core/geo/shape.ts";
import { parseDecimal } from "./decimal.ts";

/** Degrees. A box that would be wider than this across the antimeridian more likely has its sides exchanged. */
const WIDEST_CROSSING = 180;

/** Reads "west,south,east,north" in degrees. A west beyond the east crosses the antimeridian. */
export function boundaryOfBbox(text: string): Boundary {
  const refuse = (cause: string): UsageError => new UsageError(`--bbox ${text}: ${cause}`);
  const words = text
    .replaceAll("\u2212", "-")
    .replace(/[[\]()]/g, "")
    .trim()
    .split(/\s*[,;]\s*|\s+/);
  if (words.length !== 4 || words.map(parseDecimal).some(Number.isNaN)) {
    throw refuse("give four numbers, west,south,east,north, in degrees with decimal points: 104.8,20.9,105.5,21.7.");
  }
  const [west, south, east, north] = words.map(Number);
  const longitudeReach = Math.max(Math.abs(west), Math.abs(east));
  const latitudeReach = Math.max(Math.abs(south), Math.abs(north));
  if (longitudeReach > 360 || latitudeReach > 180 || east - west > 360) {
    throw refuse("these are not degrees. Give longitudes and latitudes, or a boundary file with its projection.");
  }
  if (latitudeReach > 90) {
    const advice = longitudeReach <= 90 ? `Did you mean ${[south, west, north, east]}?` : "Give west,south,east,north.";
    throw refuse(`a latitude is beyond 90, so the numbers are probably in another order. ${advice}`);
  }
  if (south > north) {
    throw refuse("its south lies north of its north. The order is west,south,east,north.");
  }
  const width = west > east ? east + 360 - west : east - west;
  if (width <= 0 || south === north) {
    throw refuse("it has no area. The order is west,south,east,north.");
  }
  if (west > east && width > WIDEST_CROSSING) {
    throw refuse(`it would go most of the way round the world. Did you mean ${[east, south, west, north]}?`);
  }
  return { shape: wrapShape([[ringOfBox([west, south, west > east ? east + 360 : east, north])]]), zones: [] };
}
