import type { Crs, GeoKeyTags } from "../../../core/geo/grid.ts";
import { projectionFacts } from "../../../core/geo/projection.ts";
import { codeAt, type GeoKeys, isGeographic, KEY, parseGeoKeys } from "./geokeys.ts";
import { projOf } from "./proj.ts";

const PIXEL_IS_POINT = 2;

async function resolveCrs(geoKeys: GeoKeyTags, keys: GeoKeys): Promise<Crs | undefined> {
  const epsg = codeAt(keys, isGeographic(keys) ? KEY.geographicCrs : KEY.projectedCrs);
  const proj = await projOf(keys);
  if (!proj || /NaN|Infinity/.test(proj)) {
    return undefined;
  }
  const crs: Crs = epsg === undefined ? { proj, geoKeys } : { proj, epsg, geoKeys };
  try {
    projectionFacts(crs);
    return crs;
  } catch {
    return undefined;
  }
}

/** What a file's GeoKeys say. */
export interface Projection {
  /** Undefined if the keys name no projection, or one that cannot be used. */
  crs: Crs | undefined;
  /** What the table of datums knows the system by: its own EPSG code, or else that of its geographic system. */
  datumCode: number | undefined;
  /** The georeferencing gives the centre of a pixel, as Landsat's does, and not its corner. */
  pixelIsPoint: boolean;
}

/** An archive's files have a handful of projections between them. */
const MOST_REMEMBERED = 16;

const remembered: [GeoKeyTags, Projection][] = [];

function sameNumbers(one: number[], other: number[]): boolean {
  return one.length === other.length && one.every((value, at) => value === other[at]);
}

export async function projectionOf(tags: GeoKeyTags): Promise<Projection> {
  const known = remembered.find(
    ([{ directory, doubles, ascii }]) =>
      ascii === tags.ascii && sameNumbers(directory, tags.directory) && sameNumbers(doubles, tags.doubles),
  );
  if (known) {
    return known[1];
  }
  const keys = parseGeoKeys(tags);
  const crs = await resolveCrs(tags, keys);
  const datumCode = crs?.epsg ?? codeAt(keys, KEY.geographicCrs);
  const projection = { crs, datumCode, pixelIsPoint: keys.get(KEY.rasterType) === PIXEL_IS_POINT };
  remembered.unshift([tags, projection]);
  remembered.splice(MOST_REMEMBERED);
  return projection;
}
