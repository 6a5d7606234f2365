import { InputError } from "../../../core/errors.ts";
import { shapeHectares } from "../../../core/geo/area.ts";
import type { Boundary } from "../../../core/geo/geometry.ts";
import { insertRows, type Sql } from "../../../platform/postgres/sql.ts";
import { REGION_COLUMNS, type Region, type RegionSettings } from "../../regions/sql/regions.ts";

export async function insertRegion(sql: Sql, name: string, boundary: Boundary, zoneField?: string): Promise<Region> {
  const row = { name, shape: boundary.shape, hectares: shapeHectares(boundary.shape), zoneField };
  const [region] = await insertRows<Region>(
    sql,
    "regions",
    [row],
    `on conflict do nothing returning ${REGION_COLUMNS}`,
  );
  if (!region) {
    throw new InputError(
      `The region "${name}" has just been added by another command: try again to add a source to it.`,
    );
  }
  const zones = boundary.zones.map((zone, index) => ({
    regionId: region.id,
    zone: index + 1,
    name: zone.name,
    shape: zone.shape,
    hectares: shapeHectares(zone.shape),
  }));
  await insertRows(sql, "zones", zones);
  return region;
}

export async function updateRegion(sql: Sql, id: number, settings: Partial<RegionSettings>): Promise<Region> {
  const [region] = await sql.rows<Region>(
    `update regions set sensitivity = coalesce($2, sensitivity), min_area_ha = coalesce($3, min_area_ha),
       objects = coalesce($4, objects), simulated = coalesce($5, simulated), infrared = coalesce($6, infrared)
     where id = $1 returning ${REGION_COLUMNS}`,
    [id, settings.sensitivity, settings.minAreaHa, settings.objects, settings.simulated, settings.infrared],
  );
  return region;
}

export async function deleteRegion(sql: Sql, id: number): Promise<void> {
  await sql.rows("delete from regions where id = $1", [id]);
}
