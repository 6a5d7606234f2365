import { TILE_SIZE } from "../../../core/geo/grid.ts";
import { fractalNoise, seedFor, smoothNoise } from "./noise.ts";

/** All that the lie of the land depends on. Places are in pixels from the top left corner. */
export interface Setting {
  seed: number;
  width: number;
  height: number;
}

export type ScarKind =
  "clear-cut" | "burn" | "fresh-clearing" | "stepped-clearing" | "greening-clearing" | "drought-clearing" | "dieback";

/** A place in conifer forest that is cut, burns or dies back. */
export interface Site {
  kind: ScarKind;
  x: number;
  y: number;
  radius: number;
}

/** The row of the valley floor, which runs from west to east with wooded hills to its north. */
export function valleyRow({ seed, width, height }: Setting, x: number): number {
  return height * (0.74 - (0.16 * x) / width + 0.05 * smoothNoise(seed, x / 130, 0.5));
}

export function villageOf(setting: Setting): { x: number; y: number; radius: number } {
  const x = 0.4 * setting.width;
  return { x, y: valleyRow(setting, x) + 0.075 * setting.height, radius: Math.min(17, setting.height / 7) };
}

/** A smaller image has no room for the further sites. */
const ROOMY = { width: 400, height: 256 };

function furtherSites(width: number, height: number): Site[] {
  return [
    { kind: "stepped-clearing", x: 0.9 * width, y: 0.14 * height, radius: 11 },
    { kind: "greening-clearing", x: 0.62 * width, y: 0.11 * height, radius: 10 },
    { kind: "drought-clearing", x: 0.87 * width, y: 0.33 * height, radius: 8 },
    { kind: "dieback", x: 0.28 * width, y: 0.1 * height, radius: 12 },
  ];
}

/** Sites shrink to fit a small image. The clear-cut lies across the first tile border, if there is room for it. */
export function sitesOf({ width, height }: Setting): Site[] {
  const room = Math.min(height / 5, width / 14);
  const cutX = width >= TILE_SIZE + 16 ? TILE_SIZE : 0.85 * width;
  const clearingX = width >= TILE_SIZE + 144 ? (cutX + width) / 2 : 0.62 * cutX;
  return [
    { kind: "clear-cut", x: cutX, y: 0.27 * height, radius: Math.min(13, room) },
    { kind: "burn", x: 0.33 * cutX, y: 0.25 * height, radius: Math.min(20, room) },
    { kind: "fresh-clearing", x: clearingX, y: 0.22 * height, radius: Math.min(9, 0.8 * room) },
    ...(width >= ROOMY.width && height >= ROOMY.height ? furtherSites(width, height) : []),
  ];
}

/** Whether a point is within `margin` pixels of a site's circle, which holds all of its scar. */
export function isNear(site: Site, x: number, y: number, margin: number): boolean {
  return (x - site.x) ** 2 + (y - site.y) ** 2 < (1.4 * site.radius + margin) ** 2;
}

/** A fire runs with the wind, has a ragged edge and burns unevenly. */
function burnSeverity(seed: number, east: number, south: number): number {
  const downwind = 0.9 * east - 0.44 * south;
  const crosswind = 0.44 * east + 0.9 * south;
  const edge = 1 + 0.22 * fractalNoise(seed, 2.2 * east, 2.2 * south, 3);
  const inside = Math.hypot(downwind / 1.1, crosswind / 0.68) < edge;
  return inside ? 1 + 0.25 * fractalNoise(seed + 9, 4 * east, 4 * south, 2) : 0;
}

/** Beetles kill trees in clumps, and fewer towards the edge of an outbreak. */
function diebackSeverity(seed: number, east: number, south: number): number {
  const outward = Math.hypot(east, south / 0.8) / (1 + 0.25 * fractalNoise(seed, 1.8 * east, 1.8 * south, 2));
  return outward < 1 ? 1.25 - 0.5 * outward ** 2 + 0.35 * smoothNoise(seed + 9, 5 * east, 5 * south) : 0;
}

/** Felling follows the straight rides of a compartment, and leaves one corner standing. */
function isFelled(angle: number, east: number, south: number): boolean {
  const along = east * Math.cos(angle) + south * Math.sin(angle);
  const across = south * Math.cos(angle) - east * Math.sin(angle);
  return (
    Math.abs(along + 0.15 * across) < 1 && Math.abs(across) < 0.62 + 0.1 * along && (along < 0.45 || across < 0.25)
  );
}

/** How each clearing's compartment is turned, in radians. */
const ANGLES: Partial<Record<ScarKind, number>> = {
  "clear-cut": 0.3,
  "fresh-clearing": -0.6,
  "stepped-clearing": 1.2,
  "greening-clearing": 2.9,
  "drought-clearing": -1.9,
};

function severityAt(seed: number, { kind, radius }: Site, east: number, south: number): number {
  const angle = ANGLES[kind];
  if (angle === undefined) {
    return kind === "burn" ? burnSeverity(seed, east, south) : diebackSeverity(seed, east, south);
  }
  return isFelled(angle, east, south) ? 1 + 0.2 * smoothNoise(seed, (east * radius) / 2, (south * radius) / 2) : 0;
}

/** The pixels of a site's scar, each with how far it changes, where 1 is as far as a typical pixel. */
export function scarOf({ seed, width, height }: Setting, site: Site): Map<number, number> {
  const scar = new Map<number, number>();
  const ownSeed = seedFor(seed, site.kind);
  const reach = Math.ceil(1.4 * site.radius);
  for (let row = Math.max(0, Math.floor(site.y) - reach); row < Math.min(height, site.y + reach); row++) {
    for (let column = Math.max(0, Math.floor(site.x) - reach); column < Math.min(width, site.x + reach); column++) {
      const east = (column + 0.5 - site.x) / site.radius;
      const south = (row + 0.5 - site.y) / site.radius;
      const severity = severityAt(ownSeed, site, east, south);
      if (severity > 0 && isNear(site, column + 0.5, row + 0.5, 0)) {
        scar.set(row * width + column, severity);
      }
    }
  }
  return scar;
}
