import type { Measure } from "../charts/series.ts";

export const MEASURE_WORDS: Record<Measure, { name: string; axis: string; note?: string }> = {
  ndvi: { name: "NDVI", axis: "Greenness (NDVI)" },
  nbr: {
    name: "NBR",
    axis: "Burn ratio (NBR)",
    note: "NBR falls as plants dry out, die or burn, often before they look less green.",
  },
  ndmi: {
    name: "NDMI",
    axis: "Moisture (NDMI)",
    note: "NDMI falls as plants dry out or die. It stands in for NBR where the imagery has no 2.2 µm band.",
  },
};
