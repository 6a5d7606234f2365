import table from "./epsg.json" with { type: "json" };
import { defineGeoKeys, type SystemDefinition } from "./geokeys.ts";

/** The systems that the library defines wrongly. */
const CORRECTIONS: Record<string, string | undefined> = table.corrections;

/** Undefined for a code that is unknown. */
export async function defineEpsgCode(code: number): Promise<SystemDefinition | undefined> {
  const proj = CORRECTIONS[code];
  return proj ? { proj, angleUnit: 1 } : defineGeoKeys({ GTModelTypeGeoKey: 1, ProjectedCSTypeGeoKey: code });
}
