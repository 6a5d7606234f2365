import { type Cell, chance, fractalNoise, scatterCells, seedFor, smoothNoise } from "./noise.ts";
import { isNear, type Setting, type Site, sitesOf, valleyRow } from "./setting.ts";

export type Cover = "conifer" | "broadleaf" | "cropland" | "pasture" | "water" | "village" | "road";

/** A stand, a field or another surface that goes through the seasons as one. */
export interface Parcel {
  /** Its place in the list, which also seeds its character. */
  id: number;
  cover: Cover;
}

/** Widths in pixels: a block of fields that lie the same way is about 1 km across, and a stand 400 m. */
const BLOCK_WIDTH = 34;
const STAND_WIDTH = 13;

/** The field of a block that holds a point: blocks are cut into strips, and strips into lengths. */
function fieldAt(seed: number, block: Cell, x: number, y: number): Cell {
  const slope = 2 * chance(seed, block.id, 0) - 1;
  const cosine = 1 / Math.sqrt(1 + slope * slope);
  const sine = slope * cosine;
  const stripWidth = 6 + 7 * chance(seed, block.id, 1);
  const strip = Math.floor(((x - block.x) * cosine + (y - block.y) * sine) / stripWidth);
  const stripId = block.id * 32 + strip + 16;
  const length = 8 + 13 * chance(seed, stripId, 2);
  const stagger = chance(seed, stripId, 3);
  const piece = Math.floor(((y - block.y) * cosine - (x - block.x) * sine) / length + stagger);
  const across = (strip + 0.5) * stripWidth;
  const along = (piece + 0.5 - stagger) * length;
  return {
    id: stripId * 32 + piece + 16,
    x: block.x + across * cosine - along * sine,
    y: block.y + across * sine + along * cosine,
  };
}

/** Meadows line the river, crops take the plain, and forest takes the hills and the odd corner. */
function useOfField(setting: Setting, seed: number, sites: Site[], { id, x, y }: Cell): Cover | "forest" {
  const uphill = (valleyRow(setting, x) - y) / setting.height;
  const upland = uphill > 0 ? 3.6 * uphill : Math.min(0.5, -4 * uphill);
  const wooded = upland - 0.72 + 0.8 * fractalNoise(seed, x / 42, y / 42, 2);
  if (wooded > 0 || chance(seed, id, 0) < 0.025 || sites.some((site) => isNear(site, x, y, 8))) {
    return "forest";
  }
  const grazed = Math.abs(uphill) < 0.045 ? 0.95 : wooded > -0.2 ? 0.6 : 0.2;
  return chance(seed, id, 1) < grazed ? "pasture" : "cropland";
}

function coverOfStand(setting: Setting, seed: number, sites: Site[], { id, x, y }: Cell): Cover {
  const planted = 0.75 - (2.6 * y) / setting.height + fractalNoise(seed, x / 45, y / 45, 2) + chance(seed, id) - 0.5;
  return planted > 0 || sites.some((site) => isNear(site, x, y, 3)) ? "conifer" : "broadleaf";
}

/** Finds the parcel at a point, and adds it to `parcels` when it is first met. */
export function parcelFinder(setting: Setting, parcels: Parcel[]): (x: number, y: number) => number {
  const [fieldSeed, useSeed, standSeed] = ["fields", "use", "stands"].map((purpose) => seedFor(setting.seed, purpose));
  const sites = sitesOf(setting);
  const blockAt = scatterCells(seedFor(setting.seed, "blocks"), BLOCK_WIDTH, setting);
  const standAt = scatterCells(standSeed, STAND_WIDTH, setting);
  const add = (cover: Cover): number => parcels.push({ id: parcels.length, cover }) - 1;
  const fields = new Map<number, number | "forest">();
  const stands: number[] = [];
  return (x, y) => {
    const field = fieldAt(fieldSeed, blockAt(x, y), x, y);
    let parcel = fields.get(field.id);
    if (parcel === undefined) {
      const use = useOfField(setting, useSeed, sites, field);
      parcel = use === "forest" ? use : add(use);
      fields.set(field.id, parcel);
    }
    if (parcel !== "forest" && !sites.some((site) => isNear(site, x, y, 2))) {
      return parcel;
    }
    const stand = standAt(x + 3 * smoothNoise(standSeed, x / 6, y / 6), y + 3 * smoothNoise(useSeed, x / 6, y / 6));
    stands[2 * stand.id] ??= add(coverOfStand(setting, useSeed + 5, sites, stand));
    if (parcels[stands[2 * stand.id]].cover === "conifer" || !sites.some((site) => isNear(site, x, y, 0))) {
      return stands[2 * stand.id];
    }
    // Only evergreens make a loss plain in every season, so a broadleaf stand stops short of a site.
    stands[2 * stand.id + 1] ??= add("conifer");
    return stands[2 * stand.id + 1];
  };
}
