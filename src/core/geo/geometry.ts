/** x and y: longitude and latitude in degrees, unless a projection is named beside it. */
export type Position = [number, number];

/** Closed: the last position repeats the first. Either winding. */
export type Ring = Position[];

/** The outer ring, then its holes. */
export type Polygon = Ring[];

/** The coordinates of a GeoJSON MultiPolygon. Parts may overlap, and then count once. */
export type Shape = Polygon[];

/** West, south, east, north. */
export type Box = [number, number, number, number];

export interface Zone {
  name: string;
  shape: Shape;
}

/**
 * A region's outline in WGS 84 longitude and latitude, with edges that are straight in those coordinates.
 * Longitudes lie in -180..180: a part that crosses the antimeridian is split there.
 */
export interface Boundary {
  shape: Shape;
  /** Empty unless the region is split. Names are unique, and zones may overlap. */
  zones: Zone[];
}
