import { BANDS, groundOn } from "./ground.ts";
import type { Landscape } from "./landscape.ts";
import { chance, ease, seedFor, sequence } from "./noise.ts";
import { skyOn } from "./sky.ts";
import type { Spectrum } from "./spectra.ts";
import type { Timeline } from "./timeline.ts";

/** Digital numbers, row by row. */
export type Scene = Record<"blue" | "green" | "red" | "nir" | "qa", Uint16Array>;

/** Collection 2 Level-2: reflectance is the digital number times the gain, plus the offset. */
export const GAIN = 0.0000275;
export const OFFSET = -0.2;

/** Values of `QA_PIXEL` as real OLI scenes hold them. */
export const QA = { clear: 21824, water: 21952, dilatedCloud: 21762, cloud: 22280, shadow: 23888 };

const CLOUD: Spectrum = [0.42, 0.42, 0.42, 0.48];
const HAZE: Spectrum = [0.36, 0.32, 0.28, 0.3];

/** The share of each band that a full shadow takes. Skylight is blue, so blue suffers least. */
const SHADE: Spectrum = [0.45, 0.56, 0.62, 0.72];

/** Cloud densities at which the QA band begins to report each thing. Its margin covers the faint fringe. */
const CLOUD_DENSITY = 0.08;
const MARGIN_DENSITY = -0.1;

/** Standard deviations, in reflectance: of a pixel, and of a whole scene's atmospheric correction. */
const PIXEL_NOISE = 0.0011;
const SCENE_NOISE = 0.0009;

/** The low bits would hold only noise, and would make the files half as large again. */
const KEPT_BITS = 0xfff0;

const NOISE_LENGTH = 2 ** 16;

/** The sum of three uniform numbers is close enough to normal. */
const noise = new Float32Array(NOISE_LENGTH).map(
  (_, at) => 2 * PIXEL_NOISE * (chance(1, at) + chance(2, at) + chance(3, at) - 1.5),
);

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
  const [blue, green, red, nir] = Array.from({ length: BANDS }, () => new Uint16Array(qa.length));
  const bias = Float64Array.from({ length: BANDS }, () => 2 * SCENE_NOISE * (draw() + draw() + draw() - 1.5) - OFFSET);
  const [blueBias, greenBias, redBias, nirBias] = bias;
  const start = BANDS * Math.floor(draw() * NOISE_LENGTH);
  const perUnit = 1 / GAIN;
  for (let at = 0, from = 0; at < qa.length; at++, from += 4) {
    const noiseAt = (start + from) & (NOISE_LENGTH - 1);
    blue[at] = ((light[from] + blueBias + noise[noiseAt]) * perUnit) & KEPT_BITS;
    green[at] = ((light[from + 1] + greenBias + noise[noiseAt + 1]) * perUnit) & KEPT_BITS;
    red[at] = ((light[from + 2] + redBias + noise[noiseAt + 2]) * perUnit) & KEPT_BITS;
    nir[at] = ((light[from + 3] + nirBias + noise[noiseAt + 3]) * perUnit) & KEPT_BITS;
  }
  return { blue, green, red, nir, qa };
}

/** What the satellite records on a day, counted from 1970. */
export function sceneOn(land: Landscape, timeline: Timeline, day: number): Scene {
  const light = groundOn(land, timeline, day);
  const qa = veil(light, land, timeline, day);
  return digitise(light, qa, sequence(seedFor(land.seed, "sensor"), day));
}
