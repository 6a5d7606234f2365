import type { Extent } from "ol/extent.js";
import MultiPolygon from "ol/geom/MultiPolygon.js";
import { fromLonLat } from "ol/proj.js";
import type { Bounds, Outline } from "../../../src/platform/http/schemas.ts";

export type Position = [longitude: number, latitude: number];

export function projected(outline: Outline): MultiPolygon {
  return new MultiPolygon(outline.coordinates).transform("EPSG:4326", "EPSG:3857");
}

/** Bounds that cross the antimeridian run on into the map's next copy of the world. */
export function extentOf([west, south, east, north]: Bounds): Extent {
  return [...fromLonLat([west, south]), ...fromLonLat([east < west ? east + 360 : east, north])];
}

export function holds(outline: Outline, position: Position): boolean {
  return new MultiPolygon(outline.coordinates).intersectsCoordinate(position);
}

/** From `longitude,latitude`. */
export function parsePosition(text: string | null): Position | undefined {
  const match = /^(-?[\d.]+),(-?[\d.]+)$/.exec(text ?? "");
  const [longitude, latitude] = [Number(match?.[1]), Number(match?.[2])];
  return Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90 ? [longitude, latitude] : undefined;
}

/** From `west,south,east,north`. */
export function parseBounds(text: string | null): Bounds | undefined {
  const edges = text?.split(",") ?? [];
  const [southWest, northEast] = [edges.slice(0, 2), edges.slice(2)].map((pair) => parsePosition(pair.join()));
  return southWest && northEast && southWest[1] < northEast[1] ? [...southWest, ...northEast] : undefined;
}

/** To about a metre. */
export function formatPosition(position: readonly number[]): string {
  return position.map((degrees) => degrees.toFixed(5)).join(",");
}
