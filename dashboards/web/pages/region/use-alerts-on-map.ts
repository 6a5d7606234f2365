import { useMemo } from "preact/hooks";
import { type Week, weekOf } from "../../../../src/core/week.ts";
import type { AlertCollection, AlertFeature } from "../../../../src/features/alerts/schemas.ts";
import { useQuery } from "../../app/location.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { NOT_DISMISSED, OPEN_STATUSES } from "../../words/alert.ts";
import { count } from "../../words/format.ts";

export interface AlertsOnMap {
  features: AlertFeature[];
  /** Why some are missing, if they are. */
  note?: string;
}

/** More outlines than this cannot be told apart, and would take megabytes. */
const MOST_OUTLINES = 1000;

/** The patches that were open in a week, or with no week, those that are open now. */
export function useAlertsOnMap(region: string, product: string, week: Week | undefined): AlertsOnMap {
  const notable = useQuery().get("alerts") === "all" ? undefined : true;
  const status = week === undefined ? OPEN_STATUSES : undefined;
  const query = {
    region,
    product,
    status,
    kind: "patch",
    notable,
    review: NOT_DISMISSED,
    format: "geojson",
    limit: MOST_OUTLINES,
  };
  const { data, error } = useResource<AlertCollection>(api("/alerts", query), { on: ["alerts"], region, keep: true });
  const features = useMemo(
    () =>
      (data?.features ?? []).filter(
        ({ properties: { started_on, ended_on } }) =>
          week === undefined || (weekOf(started_on) <= week && (ended_on === null || week <= weekOf(ended_on))),
      ),
    [data, week],
  );
  if (error) {
    return { features, note: "The alerts could not be loaded." };
  }
  const isCut = data && data.total > data.features.length;
  return {
    features,
    note: isCut ? `Of ${count(data.total)} alerts, the ${count(MOST_OUTLINES)} most severe are drawn.` : undefined,
  };
}
