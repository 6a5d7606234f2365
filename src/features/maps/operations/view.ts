import type { Direction } from "../../../core/alerts/alert.ts";
import { NotFoundError, UsageError } from "../../../core/errors.ts";
import { type Day, type Week, weekEnd, weekOf, weekStart } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { latestClearWeek } from "../../weekly/operations/weekly.ts";
import { readHistoryExtent } from "../../weekly/sql/history.ts";
import type { View } from "../sql/tile-inputs.ts";
import { checkIndex } from "./check-index.ts";
import { weeksRead } from "./layout.ts";

export interface ViewChoice {
  week?: Week;
  from?: Day;
  to?: Day;
  direction?: Direction;
  notable?: boolean;
}

/** A calendar year can touch this many weeks. */
const MOST_VIEW_WEEKS = 54;

export function weekView(kind: View["kind"], week: Week): View {
  return { kind, from: weekStart(week), to: weekEnd(week) };
}

function nothingClear(layer: GriddedLayer): NotFoundError {
  return new NotFoundError(`"${layer.regionName}" has no clear pixel yet. Its status shows how its granules fared.`);
}

async function chooseDays(sql: Sql, layer: GriddedLayer, kind: View["kind"], choice: ViewChoice): Promise<View> {
  const { from, to } = choice;
  if (from && to) {
    return { kind, from, to };
  }
  if (choice.week !== undefined || !(from || to || kind === "change")) {
    const week = choice.week ?? (await latestClearWeek(sql, layer));
    if (week === undefined) {
      throw nothingClear(layer);
    }
    return weekView(kind, week);
  }
  const { firstDay, lastDay } = await readHistoryExtent(sql, layer.id);
  if (firstDay === null || lastDay === null) {
    throw nothingClear(layer);
  }
  // An open end never crosses the given one.
  return {
    kind,
    from: from ?? (to && to < firstDay ? to : firstDay),
    to: to ?? (from && from > lastDay ? from : lastDay),
  };
}

/** With no dates: the latest clear week, or for changes, all time. */
export async function chooseView(sql: Sql, layer: GriddedLayer, kind: View["kind"], choice: ViewChoice): Promise<View> {
  if (choice.week !== undefined && (choice.from || choice.to)) {
    throw new UsageError("Give either a week or a range of dates, not both.");
  }
  const view = await chooseDays(sql, layer, kind, choice);
  if (weeksRead(view) > MOST_VIEW_WEEKS) {
    throw new UsageError(
      `${view.from} to ${view.to} is more than ${MOST_VIEW_WEEKS} weeks, the limit for a map. Give a shorter range, or use \`leafwatch export\`.`,
    );
  }
  await checkIndex(sql, layer, view);
  if (kind === "anomaly") {
    return { kind, from: weekStart(weekOf(view.from)), to: weekEnd(weekOf(view.to)) };
  }
  return kind === "change" ? { ...view, direction: choice.direction ?? "loss", notable: choice.notable } : view;
}
