import type { Position } from "../../core/geo/geometry.ts";
import table from "./epsg.json" with { type: "json" };

/** A datum that lies over 3 m from WGS 84. Neither `proj4` nor the GeoKey tables can find these by name and place. */
interface Datum {
  names: string;
  /** The EPSG codes of the systems built on it, with ranges. */
  codes: string;
  /** The `+towgs84` numbers for each "west,south,east,north" in which they hold, most accurate first. */
  shifts: Record<string, string | undefined>;
}

const DATUMS: Datum[] = table.datums;

function hasCode(datum: Datum, code: number): boolean {
  return datum.codes.split(",").some((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return code >= first && code <= last;
  });
}

function degreesOutside(area: string, [longitude, latitude]: Position): number {
  const [west, south, east, north] = area.split(",").map(Number);
  const eastward = (from: number, to: number): number => (((to - from) % 360) + 360) % 360;
  const between = east - west === 360 || eastward(west, longitude) <= eastward(west, east);
  const across = between ? 0 : Math.min(eastward(east, longitude), eastward(longitude, west));
  return across + Math.max(0, south - latitude, latitude - north);
}

/** The `+towgs84` numbers that suit a place, for a system's EPSG code or its datum's name as EPSG or Esri spell it. */
export function datumShift(codeOrName: number | string, place: Position): string | undefined {
  const name = String(codeOrName)
    .toLowerCase()
    .replace(/^d_|[^a-z0-9+]/g, "");
  const datum = DATUMS.find((each) =>
    typeof codeOrName === "number" ? hasCode(each, codeOrName) : each.names.split(",").includes(name),
  );
  const shifts = Object.entries(datum?.shifts ?? {});
  return shifts.sort(([one], [other]) => degreesOutside(one, place) - degreesOutside(other, place))[0]?.[1];
}
