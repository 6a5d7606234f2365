import { distancesFrom, riverCourse, roadCourses } from "./lines.ts";
import { chance, ease, fractalNoise, seedFor, smoothNoise } from "./noise.ts";
import { type Cover, type Parcel, parcelFinder } from "./parcels.ts";
import { type ScarKind, type Setting, scarOf, sitesOf, valleyRow, villageOf } from "./setting.ts";

/** What stays the same from day to day. The arrays go row by row. */
export interface Landscape extends Setting {
  parcels: Parcel[];
  /** A pixel is its `main` parcel, mixed with a `share` of an `other` one, as at the edge of a field. */
  main: Uint32Array;
  other: Uint32Array;
  share: Float32Array;
  /** How much greener than its parcel a pixel is, and how much brighter, as fractions. */
  vigour: Float32Array;
  grain: Float32Array;
  /** Positive where the ground leans towards the morning sun. */
  slope: Float32Array;
  scars: Map<ScarKind, Map<number, number>>;
}

/** The parcels that are not stands or fields, by id. */
const FIXTURES: Cover[] = ["water", "road", "village", "broadleaf", "pasture"];
const [RIVER, ROAD, ROOFS, HEDGES, GARDENS] = FIXTURES.keys();

const GRAIN: Record<Cover, number> = {
  conifer: 0.13,
  broadleaf: 0.1,
  cropland: 0.025,
  pasture: 0.04,
  water: 0.03,
  village: 0.35,
  road: 0.05,
};

/** Where a pixel is probed to tell how it is split between parcels: a rotated grid, as in anti-aliasing. */
const PROBES = [
  [0.375, 0.125],
  [0.875, 0.375],
  [0.625, 0.875],
  [0.125, 0.625],
];

function layParcels(land: Landscape): void {
  const { width, height, main, other, share, parcels } = land;
  const parcelAt = parcelFinder(land, parcels);
  for (let at = 0; at < main.length; at++) {
    main[at] = parcelAt((at % width) + 0.5, Math.floor(at / width) + 0.5);
  }
  other.set(main);
  for (let at = width; at < width * (height - 1); at++) {
    const own = main[at];
    if (own === main[at - 1] && own === main[at + 1] && own === main[at - width] && own === main[at + width]) {
      continue;
    }
    for (const [east, south] of PROBES) {
      const probed = parcelAt((at % width) + east, Math.floor(at / width) + south);
      if (probed !== own) {
        other[at] = probed;
        share[at] += 1 / (PROBES.length + 1);
      }
    }
    const grazed = parcels[own].cover === "pasture" || parcels[other[at]].cover === "pasture";
    if (share[at] > 0 && grazed && chance(land.seed, own + other[at]) < 0.6) {
      other[at] = HEDGES;
      share[at] = 0.5;
    }
  }
}

/** Covers a share of a pixel with a parcel. A share of 0 or less leaves the pixel alone. */
function overlay({ main, other, share }: Landscape, at: number, parcel: number, covered: number): void {
  if (covered > 0.5) {
    other[at] = main[at];
    main[at] = parcel;
    share[at] = Math.max(0, 1 - covered);
  } else if (covered > 0.05) {
    other[at] = parcel;
    share[at] = covered;
  }
}

function layVillageAndLines(land: Landscape): void {
  const seed = seedFor(land.seed, "village");
  const village = villageOf(land);
  const fromRiver = distancesFrom(riverCourse(land), land);
  const fromRoad = distancesFrom(roadCourses(land), land);
  const riverScale = Math.min(1, 0.5 + land.height / 400);
  for (let at = 0; at < land.main.length; at++) {
    const x = at % land.width;
    const y = Math.floor(at / land.width);
    // Houses string out along the roads.
    const outskirts = Math.sqrt((x - village.x) ** 2 + (y - village.y) ** 2) / village.radius + fromRoad[at] / 11;
    if (outskirts < 2 && outskirts < 1.5 + 0.3 * fractalNoise(seed, x / 6, y / 6, 2)) {
      land.main[at] = GARDENS;
      overlay(land, at, ROOFS, 1.15 - 0.6 * outskirts + 0.6 * (chance(seed, at) - 0.5));
    }
    if (fromRiver[at] < 6) {
      const halfWidth = riverScale * (1.7 + 0.35 * smoothNoise(seed, x / 14, y / 14));
      const bankWidth = riverScale * (1.3 + 1.5 * smoothNoise(seed + 1, x / 7, y / 7));
      overlay(land, at, HEDGES, halfWidth + bankWidth + 0.5 - fromRiver[at]);
      overlay(land, at, RIVER, halfWidth + 0.5 - fromRiver[at]);
    }
    overlay(land, at, ROAD, 0.6 * (1 - fromRoad[at]));
  }
}

function layTexture(land: Landscape): void {
  const { width, height } = land;
  const seed = seedFor(land.seed, "terrain");
  const valley = Array.from({ length: width + 1 }, (_, x) => valleyRow(land, x));
  const heights = new Float32Array((width + 1) * (height + 1)).map((_, at) => {
    const x = at % (width + 1);
    const y = Math.floor(at / (width + 1));
    const hilliness = 0.12 + ease(0.05, 0.4, (valley[x] - y) / height);
    // Folding the noise at zero cuts sharp valleys between rounded hills.
    return 22 * hilliness * Math.sqrt(0.004 + fractalNoise(seed, x / 70, y / 70, 4) ** 2);
  });
  for (let at = 0; at < land.main.length; at++) {
    const x = at % width;
    const y = Math.floor(at / width);
    const speckle = chance(seed, at) - 0.5 + 0.5 * smoothNoise(seed + 7, x / 2.3, y / 2.3);
    land.slope[at] = Math.tanh(heights[at + y] - heights[at + y + width + 2]);
    land.grain[at] = GRAIN[land.parcels[land.main[at]].cover] * speckle;
    land.vigour[at] = 0.06 * fractalNoise(seed + 8, x / 7, y / 7, 2);
  }
}

function buildLandscape(setting: Setting): Landscape {
  const pixels = setting.width * setting.height;
  const land: Landscape = {
    ...setting,
    parcels: FIXTURES.map((cover, id) => ({ id, cover })),
    main: new Uint32Array(pixels),
    other: new Uint32Array(pixels),
    share: new Float32Array(pixels),
    vigour: new Float32Array(pixels),
    grain: new Float32Array(pixels),
    slope: new Float32Array(pixels),
    scars: new Map(sitesOf(setting).map((site) => [site.kind, scarOf(setting, site)])),
  };
  layParcels(land);
  layVillageAndLines(land);
  layTexture(land);
  return land;
}

let latest: Landscape | undefined;

/** Each thread keeps its last landscape, which costs as much to build as ten scenes of it. */
export function landscapeOf({ seed, width, height }: Setting): Landscape {
  if (latest?.seed !== seed || latest.width !== width || latest.height !== height) {
    latest = buildLandscape({ seed, width, height });
  }
  return latest;
}
