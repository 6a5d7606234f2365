/** How the ground looks as each kind of scar ages. docs/demo.md gives the real changes that these follow. */
import { ease } from "./noise.ts";
import type { ScarKind } from "./setting.ts";
import { blend, CALENDARS, type Calendar, calendar, type Spectrum, spectrumOf, spectrumOn } from "./spectra.ts";

/**
 * From red on, these are medians of real pixels: of Landsat in the first summer after felling and after fire in Quebec,
 * and of Sentinel-2 over a spruce stand in the month after it was felled. Blue and green are typical values.
 */
const SLASH: Spectrum = [0.042, 0.06, 0.071, 0.217, 0.225, 0.134];
const CHAR: Spectrum = [0.026, 0.031, 0.039, 0.1, 0.137, 0.111];
const SCRAPED: Spectrum = [0.048, 0.072, 0.088, 0.26, 0.283, 0.173];

/** The median of the fifth of Quebec's clear-cuts whose NDVI fell furthest. */
const STRIPPED: Spectrum = [0.052, 0.074, 0.092, 0.209, 0.258, 0.158];

/** That spruce stand in the year after, under grass and brambles. */
const WEEDS: Calendar = calendar({
  40: [0.03, 0.048, 0.049, 0.18, 0.175, 0.102],
  90: [0.042, 0.07, 0.075, 0.27, 0.269, 0.156],
  135: [0.03, 0.07, 0.051, 0.406, 0.244, 0.123],
  225: [0.024, 0.056, 0.036, 0.345, 0.231, 0.11],
  260: [0.026, 0.056, 0.041, 0.336, 0.219, 0.106],
  345: [0.024, 0.04, 0.037, 0.173, 0.137, 0.076],
});

/** What a year of dying adds to a conifer's reflectance: between bark beetle in that stand and budworm in Quebec. */
const DYING: Spectrum = [0.005, 0.003, 0.012, -0.02, 0.04, 0.025];
const DYING_DAYS = 390;

/** Felled trees lie green, then dry, and then are burnt: NDVI goes to 0.67, 0.60 and 0.35, as in Lábrea's clearings. */
const FELLED: Spectrum = [0.025, 0.044, 0.043, 0.218, 0.15, 0.076];
const DRIED: Spectrum = [0.032, 0.05, 0.053, 0.212, 0.195, 0.11];
const BURNT_OVER: Spectrum = [0.045, 0.06, 0.078, 0.162, 0.23, 0.175];
const DRIED_AFTER_DAYS = 30;
const BURNT_AFTER_DAYS = 65;

/** Nothing grows on a scar for this long. */
const BARE_DAYS = 50;

/** The further days that weeds take to cover two thirds of a scar. In Quebec they cover about a third in three years. */
const SLOW_REGROWTH_DAYS = 2200;

/** Clearings that are burnt over green sooner. In Lábrea it takes under a year, and this valley is cooler. */
const REGROWTH_DAYS_BURNT_OVER = 600;

/** The spruce stand was felled in April, and its NDVI was back at 0.8 in August. */
const GREENING_DAYS = 130;

function regrown(bare: Spectrum, age: number, dayOfYear: number, days: number = SLOW_REGROWTH_DAYS): Spectrum {
  const share = 1 - Math.exp(-Math.max(0, age - BARE_DAYS) / days);
  return blend(bare, spectrumOn(WEEDS, dayOfYear), share);
}

function cleared(age: number, dayOfYear: number): Spectrum {
  return regrown(SLASH, age, dayOfYear);
}

function clearedInSteps(age: number, dayOfYear: number): Spectrum {
  if (age < BURNT_AFTER_DAYS) {
    return age < DRIED_AFTER_DAYS ? FELLED : DRIED;
  }
  return regrown(BURNT_OVER, age - BURNT_AFTER_DAYS, dayOfYear, REGROWTH_DAYS_BURNT_OVER);
}

function dyingBack(age: number, dayOfYear: number): Spectrum {
  const living = spectrumOn(CALENDARS.conifer, dayOfYear);
  return spectrumOf((band) => living[band] + DYING[band] * Math.min(1, age / DYING_DAYS));
}

/** The look of a typical pixel of each scar, `age` days after it began. */
export const SCAR_LOOKS: Record<ScarKind, (age: number, dayOfYear: number) => Spectrum> = {
  "clear-cut": (age, dayOfYear) => regrown(STRIPPED, age, dayOfYear),
  "fresh-clearing": cleared,
  "drought-clearing": cleared,
  "stepped-clearing": clearedInSteps,
  "greening-clearing": (age, dayOfYear) => blend(SCRAPED, spectrumOn(WEEDS, dayOfYear), ease(0, GREENING_DAYS, age)),
  burn: (age, dayOfYear) => regrown(CHAR, age, dayOfYear),
  dieback: dyingBack,
};
