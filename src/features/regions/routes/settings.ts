import type { RegionSettings } from "../schemas.ts";
import type { Region } from "../sql/regions.ts";

export function settingsRecord({ sensitivity, minAreaHa, objects, infrared }: Region): RegionSettings {
  return { sensitivity, min_area_ha: minAreaHa, objects, infrared };
}
