import type { Sensitivity } from "../../../core/change/pixel/detector.ts";
import { NotFoundError } from "../../../core/errors.ts";
import type { Boundary, Shape, Zone } from "../../../core/geo/geometry.ts";
import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { firstFew } from "../../../core/wording.ts";
import { type Sql, storable } from "../../../platform/postgres/sql.ts";

export interface RegionSettings {
  sensitivity: Sensitivity;
  minAreaHa: number;
  /** Whether the objects stage runs. */
  objects: boolean;
  /** Whether new granules' near- and short-wave infrared is read and stored beside their NDVI. */
  infrared: boolean;
  /** Its imagery is simulated, which must be said wherever it is shown. */
  simulated: boolean;
}

export interface Region extends RegionSettings {
  id: number;
  name: string;
  hectares: number;
  zoneField: string | null;
}

export const REGION_COLUMNS = "id, name, hectares, zone_field, sensitivity, min_area_ha, objects, infrared, simulated";

/** Enough to recognise a slip by, within a line or two. */
const NAMES_SHOWN = 12;

export function listNames(names: string[]): string {
  return firstFew(names, NAMES_SHOWN);
}

export function listRegions(sql: Sql): Promise<Region[]> {
  return sql.rows<Region>(`select ${REGION_COLUMNS} from regions order by name`);
}

export async function findRegion(sql: Sql, name: string): Promise<Region | undefined> {
  const [region] = await sql.rows<Region>(`select ${REGION_COLUMNS} from regions where name = $1`, [name]);
  return region;
}

export async function regionNamed(sql: Sql, name: string): Promise<Region> {
  const region = await findRegion(sql, name);
  if (region) {
    return region;
  }
  const names = (await listRegions(sql)).map((other) => other.name);
  const advice = names.length > 0 ? `The regions are: ${listNames(names)}.` : "Add one with `leafwatch add`.";
  throw new NotFoundError(`There is no region named "${name}". ${advice}`);
}

export async function loadShape(sql: Sql, regionId: number): Promise<Shape> {
  const [row] = await sql.rows<{ shape: Shape }>("select shape from regions where id = $1", [regionId]);
  if (!row) {
    throw new NotFoundError("The region has been removed.");
  }
  return row.shape;
}

export async function loadBoundary(sql: Sql, regionId: number): Promise<Boundary> {
  const zones = await sql.rows<Zone>("select name, shape from zones where region_id = $1 order by zone", [regionId]);
  return { shape: await loadShape(sql, regionId), zones };
}

export async function zoneNames(sql: Sql, regionId: number): Promise<string[]> {
  const zones = await sql.rows<{ name: string }>("select name from zones where region_id = $1 order by zone", [
    regionId,
  ]);
  return zones.map((zone) => zone.name);
}

/** Null for the whole region. */
export async function nameOfZone(sql: Sql, regionId: number, zone: number): Promise<string | null> {
  const rows = await sql.rows<{ name: string }>("select name from zones where region_id = $1 and zone = $2", [
    regionId,
    zone,
  ]);
  return rows.at(0)?.name ?? null;
}

/** The number of the zone with this name, or of the whole region when no name is given. */
export async function zoneNamed(sql: Sql, region: Region, name: string | undefined): Promise<number> {
  if (name === undefined) {
    return WHOLE_REGION;
  }
  const [exact] = await sql.rows<{ zone: number }>("select zone from zones where region_id = $1 and name = $2", [
    region.id,
    storable(name),
  ]);
  if (exact) {
    return exact.zone;
  }
  // An accent may be typed as one character, and saved as two.
  const names = await zoneNames(sql, region.id);
  const index = names.findIndex((other) => other.normalize() === name.normalize());
  if (index >= 0) {
    return index + 1;
  }
  const advice = names.length > 0 ? `Its zones are: ${listNames(names)}.` : "It was added without --zone-field.";
  throw new NotFoundError(`The region "${region.name}" has no zone named "${name}". ${advice}`);
}
