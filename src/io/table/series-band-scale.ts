/** How a table's numbers become reflectance, as far as its own NDVI and the sizes of the numbers prove it. */

export interface BandScale {
  /** Completes "Read the bands as ...". */
  name: string;
  toReflectance(value: number): number;
  /** The upper quartile of the brightest band must pass this, or the numbers could be percentages or thousandths. */
  leastBright: number;
}

/** The numbers of each band, with NaN where there is none. */
type Numbers = Float64Array;

export const PLAIN: BandScale = { name: "reflectance", toReflectance: (value) => value, leastBright: 0 };

const TEN_THOUSANDTHS: BandScale = {
  name: "reflectance x 10,000",
  toReflectance: (value) => value / 10_000,
  leastBright: 1000,
};

/** Sentinel-2 has added this to its numbers since processing baseline 04.00. */
const SENTINEL_OFFSET = 1000;

const SCALES: BandScale[] = [
  PLAIN,
  TEN_THOUSANDTHS,
  {
    name: "Sentinel-2's numbers, reflectance x 10,000 + 1,000",
    toReflectance: (value) => (value - SENTINEL_OFFSET) / 10_000,
    leastBright: 1000,
  },
  {
    name: "Landsat Collection 2's numbers, which x 0.0000275 - 0.2 give reflectance",
    toReflectance: (value) => value * 0.0000275 - 0.2,
    leastBright: 1000,
  },
];

/** The median reflectance of land lies between these in every band: dark forest is 0.02 in red, and desert 0.6 at 1.6 µm. */
const DARKEST_MEDIAN = 0.005;
const BRIGHTEST_MEDIAN = 0.7;

/** A plot's mean NDVI differs from the NDVI of its mean bands by a few hundredths. A wrong offset moves it by tenths. */
const NDVI_TOLERANCE = 0.05;
const LEAST_AGREEING_SHARE = 0.9;

/** With Sentinel-2's offset, a number this far below it would be a reflectance of -0.01, which is rare. */
const BELOW_ANY_OFFSET = SENTINEL_OFFSET - 100;

function quantile(numbers: Numbers, share: number): number {
  const sorted = numbers.filter((value) => !Number.isNaN(value)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))];
}

/** Whether the scale makes the band as bright as land is. */
export function fits(scale: BandScale, band: Numbers): boolean {
  const median = scale.toReflectance(quantile(band, 0.5));
  return median >= DARKEST_MEDIAN && median <= BRIGHTEST_MEDIAN;
}

function isBrightEnough(scale: BandScale, bands: Numbers[]): boolean {
  return bands.some((band) => quantile(band, 0.75) > scale.leastBright);
}

/** How far each row's NDVI is from that of its bands, or NaN where it lacks one. */
function ndviErrors({ toReflectance }: BandScale, red: Numbers, nir: Numbers, ndvi: Numbers): Numbers {
  return ndvi.map((given, row) => {
    const difference = toReflectance(nir[row]) - toReflectance(red[row]);
    return Math.abs(given - difference / (toReflectance(nir[row]) + toReflectance(red[row])));
  });
}

/** The scale at which red and near infrared give the table's NDVI, with the few rows on which they do not. */
export function scaleByNdvi(
  red: Numbers,
  nir: Numbers,
  ndvi: Numbers,
): { scale: BandScale; disagrees(row: number): boolean } | undefined {
  const [best] = SCALES.filter((scale) => fits(scale, red) && fits(scale, nir) && isBrightEnough(scale, [red, nir]))
    .map((scale) => ({ scale, errors: ndviErrors(scale, red, nir, ndvi) }))
    .filter(({ errors }) => quantile(errors, LEAST_AGREEING_SHARE) <= NDVI_TOLERANCE)
    .sort((one, other) => quantile(one.errors, 0.5) - quantile(other.errors, 0.5));
  return best && { scale: best.scale, disagrees: (row) => best.errors[row] > NDVI_TOLERANCE };
}

/** Without NDVI to check against, only sizes can tell, and they can rule an offset out but never prove one. */
export function scaleBySize(bands: Numbers[]): BandScale {
  const scaled = bands.filter((band) => fits(TEN_THOUSANDTHS, band));
  const hasNoOffset = scaled.some((band) => quantile(band, 0.1) < BELOW_ANY_OFFSET);
  return hasNoOffset && isBrightEnough(TEN_THOUSANDTHS, scaled) ? TEN_THOUSANDTHS : PLAIN;
}
