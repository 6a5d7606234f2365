/** Objects' features by names that need no manual. */
import { count, decimal, NONE } from "./format.ts";

const BANDS = ["blue", "green", "red", "near infrared"];

const OF_A_BAND: Record<string, string> = {
  mean: "Mean",
  minPixVal: "Lowest",
  maxPixVal: "Highest",
  ratio: "Share of",
};

const NAMES: Record<string, string> = {
  ndvi: "Greenness",
  brightness: "Brightness",
  bandDiv41: "Near infrared ÷ blue",
  bandDiv43: "Near infrared ÷ red",
  area: "Pixels",
  area_ha: "Hectares",
  angle: "Direction",
  compactness: "Compactness",
  rectangle: "Fit to a rectangle",
  roundness: "Roundness",
};

/** Such as `Mean red (mean3)`. Rules and files use the name in brackets. */
export function featureName(feature: string): string {
  const [, figure, band] = /^(\D+)([1-4])$/.exec(feature) ?? [];
  const words = NAMES[feature] ?? (OF_A_BAND[figure] && `${OF_A_BAND[figure]} ${BANDS[Number(band) - 1]}`);
  return words && words.toLowerCase() !== feature ? `${words} (${feature})` : (words ?? feature);
}

export function featureValue(value: unknown): string {
  if (typeof value !== "number") {
    return NONE;
  }
  return Number.isInteger(value) || Math.abs(value) >= 100
    ? count(Math.round(value))
    : decimal(value, Math.abs(value) < 1 ? 3 : 2);
}
