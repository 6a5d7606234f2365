/** The only use of `geotiff-geokeys-to-proj4`, which defines the EPSG systems. `epsg.json` holds what it lacks. */

export interface SystemDefinition {
  /** A PROJ string. Its datum shift may be missing: `datumShift` has those. */
  proj: string;
  /** Degrees in a unit, should the system be geographic. */
  angleUnit: number;
}

/** The package's own typings do not resolve under Node's rules for modules. */
interface GeoKeyLibrary {
  toProj4(keys: object): { proj4: string; errors: object; conversionParameters: { x: number } };
}

/** Takes GeoKeys by their names, and gives undefined for a system that is unknown. The library is slow to load. */
export async function defineGeoKeys(keys: Record<string, unknown>): Promise<SystemDefinition | undefined> {
  const { toProj4 } = (await import("geotiff-geokeys-to-proj4")) as unknown as GeoKeyLibrary;
  const { proj4, errors, conversionParameters } = toProj4(keys);
  return Object.keys(errors).length === 0 ? { proj: proj4, angleUnit: conversionParameters.x } : undefined;
}
