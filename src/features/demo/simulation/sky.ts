import { winterness } from "./ground.ts";
import { chance, ease, mix, seedFor, sequence, smoothNoise } from "./noise.ts";
import { type ScarKind, type Setting, type Site, sitesOf } from "./setting.ts";
import { dryness, type Timeline } from "./timeline.ts";

export interface Sky {
  /** Positive in cloud, row by row. It reaches past the image, for the clouds that only cast shadows into it. */
  density: Float32Array;
  rowLength: number;
  /** How far on in `density` lies the cloud that shades a pixel. The sun is in the south-east. */
  shadowOffset: number;
  /** The opacity of thin haze, which the QA band misses, laid out like `density`. */
  haze?: Float32Array;
}

/** Every sky is cut from one pattern that repeats at this many pixels, since noise is too slow to make for each. */
const PERIOD = 512;
const WRAP = PERIOD - 1;

/** These sites are kept in view for some days after their events. The others take the weather as it comes. */
const KEPT_IN_VIEW: ScarKind[] = ["clear-cut", "burn", "fresh-clearing"];
const VIEWING_DAYS = 48;

/** A gap is this clear, well short of what the QA band flags, and fades out over this many pixels. */
const GAP_DENSITY = -0.3;
const GAP_FADE = 60;

let pattern: Float32Array | undefined;

/** Fractal noise with a mean of 0 and a variance of 1/2, so that the sum of two cuts has a variance of 1. */
function makePattern(): Float32Array {
  const values = new Float32Array(PERIOD * PERIOD);
  for (let size = 128, strength = 1; size >= 4; size /= 2, strength *= size > 16 ? 0.85 : 0.5) {
    for (let at = 0; at < values.length; at++) {
      // The shear keeps the period, and hides the lattice.
      const x = (at & WRAP) / size + 0.3 * strength;
      const y = Math.floor(at / PERIOD) / size + 0.7 * strength;
      values[at] += strength * smoothNoise(size, size > 32 ? x : x + y, size > 32 ? y : y - x, PERIOD / size - 1);
    }
  }
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
  return values.map((value) => (value - mean) / Math.sqrt(2 * variance));
}

/** The sum of two cuts of the pattern, one of them turned half round, less `threshold`. */
function cutPattern(width: number, height: number, threshold: number, draw: () => number): Float32Array {
  pattern ??= makePattern();
  const source = pattern;
  const [left, top, right, bottom] = Array.from({ length: 4 }, () => Math.floor(PERIOD * draw()));
  const values = new Float32Array(width * height);
  for (let row = 0, at = 0; row < height; row++) {
    const first = ((top + row) & WRAP) * PERIOD;
    const second = ((bottom - row) & WRAP) * PERIOD;
    for (let column = 0; column < width; column++, at++) {
      values[at] = source[first + ((left + column) & WRAP)] + source[second + ((right - column) & WRAP)] - threshold;
    }
  }
  return values;
}

/** The level above which the pattern is cloud, in standard deviations: at 0 half of the sky is, and at 2 a fortieth. */
function cloudThreshold(luck: number, day: number, fair: boolean): number {
  const outlook = fair ? 0.5 * luck : luck + 0.16 * winterness(day);
  return outlook < 0.3 ? 5 : mix(2.6, 0, (outlook - 0.3) / 0.55) - (fair ? 0.5 : 4 * ease(0.88, 1.12, outlook));
}

/** Thins the cloud around a point until none is left within `radius`. */
function openGap({ density, rowLength }: Sky, x: number, y: number, radius: number): void {
  const distance = (at: number): number => Math.sqrt(((at % rowLength) - x) ** 2 + (at / rowLength - y) ** 2);
  const first = Math.max(0, Math.floor(y - radius - GAP_FADE) * rowLength);
  const end = Math.min(density.length, (y + radius + GAP_FADE) * rowLength);
  let excess = 0;
  for (let at = first; at < end; at++) {
    if (density[at] - GAP_DENSITY > excess && distance(at) < radius) {
      excess = density[at] - GAP_DENSITY;
    }
  }
  for (let at = first; excess > 0 && at < end; at++) {
    density[at] -= excess * (1 - ease(radius, radius + GAP_FADE, distance(at)));
  }
}

function sitesInView(setting: Setting, timeline: Timeline, day: number): Site[] {
  return sitesOf(setting).filter(({ kind }) => {
    const age = day - timeline[kind];
    return KEPT_IN_VIEW.includes(kind) && age >= 0 && (age < VIEWING_DAYS || kind === "fresh-clearing");
  });
}

function forecast(setting: Setting, timeline: Timeline, day: number): { fair: boolean; threshold: number } {
  const fair = sitesInView(setting, timeline, day).length > 0 || dryness(timeline, day) > 0.5;
  return { fair, threshold: cloudThreshold(chance(seedFor(setting.seed, "cloud"), day), day, fair) };
}

/** Whether cloud and its shadow hide most of the ground. */
export function isOvercast(setting: Setting, timeline: Timeline, day: number): boolean {
  return forecast(setting, timeline, day).threshold < 0.3;
}

export function skyOn(setting: Setting, timeline: Timeline, day: number): Sky {
  const draw = sequence(seedFor(setting.seed, "weather"), day);
  const { fair, threshold } = forecast(setting, timeline, day);
  const shadowLength = mix(9, 26, winterness(day)) * mix(0.8, 1.3, draw());
  const [east, south] = [Math.round(0.5 * shadowLength), Math.round(0.85 * shadowLength)];
  const [rowLength, rows] = [setting.width + east, setting.height + south];
  const density = cutPattern(rowLength, rows, threshold, draw);
  const sky: Sky = { density, rowLength, shadowOffset: south * rowLength + east };
  for (const site of sitesInView(setting, timeline, day)) {
    openGap(sky, site.x + east / 2, site.y + south / 2, 1.4 * site.radius + shadowLength / 2 + 2);
  }
  if (!fair && draw() < 0.14) {
    sky.haze = cutPattern(rowLength, rows, 0, draw).map((value) => 0.07 * ease(0, 2.5, value));
  }
  return sky;
}
