import type { Landscape } from "./landscape.ts";
import { chance, mix, seedFor, smoothNoise } from "./noise.ts";
import type { Cover, Parcel } from "./parcels.ts";
import { SCAR_LOOKS } from "./scars.ts";
import {
  BANDS,
  blend,
  CALENDARS,
  type Calendar,
  CROPS,
  DAYS_PER_YEAR,
  PARCHED,
  type Spectrum,
  spectrumOf,
  spectrumOn,
  WILTED,
} from "./spectra.ts";
import { dryness, type Timeline } from "./timeline.ts";

/** Shared between scenes, since fresh memory costs about as much as filling it. */
let scratch = new Float32Array();

/** On a real farm in Mato Grosso, 54% of the samples had a season unlike the last within three years. */
const ROTATING_SHARE = 0.55;

/** How each band answers to denser leaves, which absorb red and hold the water that absorbs short-wave infrared. */
const LEAFINESS: Spectrum = [0, 0, -1, 1, -0.3, -0.8];

/** A field passes to its next crop in late October, when nearly all of them lie bare. */
const SOWING_DAY = 295;

/** What drought turns a cover towards, and how far. Deep roots spare the trees. */
const THIRST: Partial<Record<Cover, [Spectrum, number]>> = {
  pasture: [PARCHED, 0.75],
  cropland: [PARCHED, 0.5],
  broadleaf: [WILTED, 0.36],
  conifer: [WILTED, 0.07],
};

function calendarOf(seed: number, { id, cover }: Parcel, day: number): Calendar {
  if (cover !== "cropland") {
    return CALENDARS[cover];
  }
  const harvest = Math.floor((day - SOWING_DAY) / DAYS_PER_YEAR);
  return CROPS[Math.floor(CROPS.length * chance(seed, id, chance(seed, id, 0) < ROTATING_SHARE ? 100 + harvest : 1))];
}

function parcelSpectrum(seed: number, parcel: Parcel, day: number, dry: number): Spectrum {
  const trait = (index: number): number => 2 * chance(seed, parcel.id, index) - 1;
  const wooded = parcel.cover === "conifer" || parcel.cover === "broadleaf";
  // Each parcel runs early or late by habit, and so does each season as a whole.
  const lead = (wooded ? 5 : 10) * trait(2) + 3 * smoothNoise(seed, day / 150, 0);
  const usual = spectrumOn(calendarOf(seed, parcel, day), (day + lead) % DAYS_PER_YEAR);
  const [parched, thirst] = THIRST[parcel.cover] ?? [usual, 0];
  const look = blend(usual, parched, dry * thirst * (1 + 0.25 * trait(3)));
  const brightness = 1 + (wooded ? 0.09 : 0.15) * trait(4);
  const vigour = 0.06 * trait(5) + 0.02 * smoothNoise(seed + 1, day / 60, parcel.id);
  return spectrumOf((band) => look[band] * brightness * (1 + vigour * LEAFINESS[band]));
}

function layScars(ground: Float32Array, land: Landscape, timeline: Timeline, day: number): void {
  for (const [kind, scar] of land.scars) {
    const age = day - timeline[kind];
    if (age < 0) {
      continue;
    }
    const look = SCAR_LOOKS[kind](age, day % DAYS_PER_YEAR);
    // Dying trees still stand, so they keep their crowns' shading, and each departs from its own look.
    const living = kind === "dieback" ? SCAR_LOOKS[kind](0, day % DAYS_PER_YEAR) : undefined;
    for (const [at, severity] of scar) {
      const light = 1 + land.grain[at] + 0.15 * land.slope[at];
      for (let band = 0; band < BANDS; band++) {
        const before = ground[BANDS * at + band];
        const after = living ? (before * look[band]) / living[band] : look[band] * light;
        ground[BANDS * at + band] = mix(before, after, severity);
      }
    }
  }
}

/** 0 at midsummer and 1 at midwinter, when the sun is lowest. */
export function winterness(day: number): number {
  return 0.5 + 0.5 * Math.cos((2 * Math.PI * (day + 10)) / DAYS_PER_YEAR);
}

/** Reflectance under a clear sky: each pixel's six bands, then the next pixel's. Valid until the next call. */
export function groundOn(land: Landscape, timeline: Timeline, day: number): Float32Array {
  const { main, other, share, vigour, grain, slope } = land;
  const seed = seedFor(land.seed, "growth");
  const dry = dryness(timeline, day);
  const spectra = new Float32Array(BANDS * land.parcels.length);
  for (const parcel of land.parcels) {
    spectra.set(parcelSpectrum(seed, parcel, day, dry), BANDS * parcel.id);
  }
  const relief = mix(0.22, 0.5, winterness(day));
  scratch = scratch.length === BANDS * main.length ? scratch : new Float32Array(BANDS * main.length);
  const ground = scratch;
  const [, , redLeaf, nirLeaf, swir1Leaf, swir2Leaf] = LEAFINESS;
  // The bands are spelled out, as this loop runs for every pixel of every scene.
  for (let at = 0; at < main.length; at++) {
    const light = 1 + grain[at] + relief * slope[at];
    const mainAt = 6 * main[at];
    const otherAt = 6 * other[at];
    const otherWeight = light * share[at];
    const mainWeight = light - otherWeight;
    const red = mainWeight * spectra[mainAt + 2] + otherWeight * spectra[otherAt + 2];
    const nir = mainWeight * spectra[mainAt + 3] + otherWeight * spectra[otherAt + 3];
    const swir1 = mainWeight * spectra[mainAt + 4] + otherWeight * spectra[otherAt + 4];
    const swir2 = mainWeight * spectra[mainAt + 5] + otherWeight * spectra[otherAt + 5];
    ground[6 * at] = mainWeight * spectra[mainAt] + otherWeight * spectra[otherAt];
    ground[6 * at + 1] = mainWeight * spectra[mainAt + 1] + otherWeight * spectra[otherAt + 1];
    ground[6 * at + 2] = red * (1 + redLeaf * vigour[at]);
    ground[6 * at + 3] = nir * (1 + nirLeaf * vigour[at]);
    ground[6 * at + 4] = swir1 * (1 + swir1Leaf * vigour[at]);
    ground[6 * at + 5] = swir2 * (1 + swir2Leaf * vigour[at]);
  }
  layScars(ground, land, timeline, day);
  return ground;
}
