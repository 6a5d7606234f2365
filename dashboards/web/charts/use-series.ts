import { useMemo } from "preact/hooks";
import type { AreaWeekPage, WeekPage } from "../../../src/features/weekly/schemas.ts";
import { MOST_ITEMS } from "../../../src/platform/http/limits.ts";
import type { Query } from "../app/location.ts";
import { api } from "../data/request.ts";
import { type Resource, useResource } from "../data/resource.ts";
import { seriesOf, type WeekPoint } from "./series.ts";

/** The whole weekly history at one of the API's paths. */
export function useSeries(region: string, path: string, query: Query): Resource<WeekPoint[]> & { sampled: boolean } {
  const { data, error } = useResource<WeekPage | AreaWeekPage>(api(path, { ...query, limit: MOST_ITEMS }), {
    on: ["data"],
    region,
  });
  const series = useMemo(() => data && seriesOf(data.items), [data]);
  return { data: series, error, sampled: data !== undefined && "sampled" in data && data.sampled };
}
