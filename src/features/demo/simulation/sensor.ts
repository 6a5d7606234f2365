import { groundOn } from "./ground.ts";
import type { Landscape } from "./landscape.ts";
import { ease, seedFor, sequence } from "./noise.ts";
import { skyOn } from "./sky.ts";
import { BANDS, type Spectrum } from "./spectra.ts";
import type { Timeline } from "./timeline.ts";

/** Digital numbers, row by row. */
export type Scene = Record<"blue" | "green" | "red" | "nir" | "swir1" | "swir2" | "qa", Uint16Array>;

/** Collection 2 Level-2: reflectance is the digital number times the gain, plus the offset. */
export const GAIN = 0.0000275;
export const OFFSET = -0.2;

/** Values of `QA_PIXEL` as real OLI scenes hold them. */
export const QA = { clear: 21824, water: 21952, dilatedCloud: 21762, cloud: 22280, shadow: 23888 };

/** Droplets absorb some short-wave infrared, and the fine particles of haze hardly scatter it. */
const CLOUD: Spectrum = [0.42, 0.42, 0.42, 0.48, 0.38, 0.28];
const HAZE: Spectrum = [0.36, 0.32, 0.28, 0.3, 0.18, 0.11];

/** The share of each band that a full shadow takes. Skylight is blue, so blue suffers least. */
const SHADE: Spectrum = [0.45, 0.56, 0.62, 0.72, 0.8, 0.82];

/** Cloud densities at which the QA band begins to report each thing. Its margin covers the faint fringe. */
const CLOUD_DENSITY = 0.08;
const MARGIN_DENSITY = -0.1;

/**
 * Standard deviations, in reflectance: of a pixel, and of a scene's correction for aerosol, which moves all bands one
 * way. Over standing forest in Washington, real Landsat 5 and 7 vary in red by 0.0034 and 0.0048, and in NDVI by 0.036.
 */
const PIXEL_NOISE: Spectrum = [0.0035, 0.003, 0.003, 0.006, 0.004, 0.003];
const SCENE_NOISE: Spectrum = [0.005, 0.004, 0.0035, 0.002, 0.001, 0.001];

/** Misregistration and the angle of view brighten all bands alike, of a pixel and of a scene. These are fractions. */
const PIXEL_BRIGHTNESS_NOISE = 0.04;
const SCENE_BRIGHTNESS_NOISE = 0.04;

/** The low bits would hold only noise, and would make the files half as large again. */
const KEPT_BITS = 0xffe0;

/** The noise repeats after this many pixels. */
const NOISE_PIXELS = 2 ** 15;

/** A pixel takes an error for each band, and then one for its brightness. */
const SPREADS = [...PIXEL_NOISE, PIXEL_BRIGHTNESS_NOISE];

/** The sum of three uniform numbers is close enough to normal. Its standard deviation is 1. */
function normal(draw: () => number): number {
  return 2 * (draw() + draw() + draw() - 1.5);
}

/** Made on first use, since many import this file only for its constants. */
let noiseTable: Float32Array | undefined;

function makeNoise(): Float32Array {
  const draw = sequence(1, 0);
  return new Float32Array(SPREADS.length * NOISE_PIXELS).map((_, at) => SPREADS[at % SPREADS.length] * normal(draw));
}

/** Lays haze, shadow and cloud over the ground, in place, and gives the QA band. */
function veil(light: Float32Array, land: Landscape, timeline: Timeline, day: number): Uint16Array {
  const { density, rowLength, shadowOffset, haze } = skyOn(land, timeline, day);
  const { width, height, main } = land;
  const qa = new Uint16Array(width * height);
  const river = land.parcels.findIndex((parcel) => parcel.cover === "water");
  for (let row = 0, at = 0; row < height; row++) {
    for (let above = row * rowLength; above < row * rowLength + width; above++, at++) {
      const cloud = density[above];
      const shadow = density[above + shadowOffset];
      const ground = shadow > MARGIN_DENSITY ? QA.shadow : main[at] === river ? QA.water : QA.clear;
      qa[at] = cloud > CLOUD_DENSITY ? QA.cloud : cloud > MARGIN_DENSITY ? QA.dilatedCloud : ground;
      if (cloud > 0 || shadow > 0 || haze) {
        const shade = ease(0, 0.45, shadow);
        const opacity = ease(0, 0.7, cloud);
        const hazy = haze ? haze[above] : 0;
        // A cloud is brighter where it is thick, and on its sunny side.
        const glow =
          0.66 + (0.45 * cloud) / (2 + Math.abs(cloud)) + 0.13 * (cloud - density[above + 2 * rowLength + 1]);
        for (let band = 0; band < BANDS; band++) {
          const lit = light[BANDS * at + band] * (1 - shade * SHADE[band]);
          const hazed = lit + hazy * (HAZE[band] - lit);
          light[BANDS * at + band] = hazed + opacity * (glow * CLOUD[band] - hazed);
        }
      }
    }
  }
  return qa;
}

/** One pass with the bands spelled out, as this runs for every pixel of every scene. */
function digitise(light: Float32Array, qa: Uint16Array, draw: () => number): Scene {
  noiseTable ??= makeNoise();
  const noise = noiseTable;
  const aerosol = normal(draw);
  const sceneBrightness = 1 + SCENE_BRIGHTNESS_NOISE * normal(draw);
  const start = Math.floor(draw() * NOISE_PIXELS);
  const perUnit = 1 / GAIN;
  const [blue, green, red, nir, swir1, swir2] = Array.from({ length: BANDS }, () => new Uint16Array(qa.length));
  const bias = Float64Array.from(SCENE_NOISE, (spread) => aerosol * spread - OFFSET);
  for (let at = 0, from = 0; at < qa.length; at++, from += 6) {
    const drawn = 7 * ((start + at) & (NOISE_PIXELS - 1));
    const brightness = sceneBrightness + noise[drawn + 6];
    blue[at] = ((light[from] * brightness + bias[0] + noise[drawn]) * perUnit) & KEPT_BITS;
    green[at] = ((light[from + 1] * brightness + bias[1] + noise[drawn + 1]) * perUnit) & KEPT_BITS;
    red[at] = ((light[from + 2] * brightness + bias[2] + noise[drawn + 2]) * perUnit) & KEPT_BITS;
    nir[at] = ((light[from + 3] * brightness + bias[3] + noise[drawn + 3]) * perUnit) & KEPT_BITS;
    swir1[at] = ((light[from + 4] * brightness + bias[4] + noise[drawn + 4]) * perUnit) & KEPT_BITS;
    swir2[at] = ((light[from + 5] * brightness + bias[5] + noise[drawn + 5]) * perUnit) & KEPT_BITS;
  }
  return { blue, green, red, nir, swir1, swir2, qa };
}

/** What the satellite records on a day, counted from 1970. */
export function sceneOn(land: Landscape, timeline: Timeline, day: number): Scene {
  const light = groundOn(land, timeline, day);
  const qa = veil(light, land, timeline, day);
  return digitise(light, qa, sequence(seedFor(land.seed, "sensor"), day));
}
