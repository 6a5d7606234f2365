/** The choice of what a history's chart shows: NDVI, or a short-wave index. */
import type { VNode } from "preact";
import { SWIR_INDICES } from "../../../src/core/raster/infrared.ts";
import { setQuery, useQuery } from "../app/location.ts";
import { Switch } from "../parts/form.tsx";
import { MEASURE_WORDS } from "../words/measure.ts";
import type { Measure, WeekPoint } from "./series.ts";

function measuresIn(series: WeekPoint[] = []): Measure[] {
  return ["ndvi", ...SWIR_INDICES.filter((index) => series.some((point) => point[index] !== null))];
}

/** The one that the URL names, if the series has it. */
export function useMeasure(series: WeekPoint[] | undefined): Measure {
  const asked = useQuery().get("index");
  return measuresIn(series).find((measure) => measure === asked) ?? "ndvi";
}

export function MeasureSwitch({ series }: { series: WeekPoint[] | undefined }): VNode | null {
  const measure = useMeasure(series);
  const choices = measuresIn(series).map((one) => [one, MEASURE_WORDS[one].name] as const);
  return choices.length > 1 ? (
    <Switch
      label="Index"
      choices={choices}
      value={measure}
      onChange={(index) => setQuery({ index: index === "ndvi" ? null : index })}
    />
  ) : null;
}
