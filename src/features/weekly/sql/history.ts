import type { Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export interface HistoryExtent {
  weeks: number;
  firstDay: Day | null;
  lastDay: Day | null;
  /** Weeks in which some pixel had enough history to be compared with its normal. */
  comparedWeeks: number;
}

/** Of the weeks with a clear pixel. */
export async function readHistoryExtent(sql: Sql, layerId: number): Promise<HistoryExtent> {
  const [extent] = await sql.rows<HistoryExtent>(
    `select count(*) as weeks, min(first_day) as first_day, max(last_day) as last_day, count(anomaly) as compared_weeks
     from weeks where layer_id = $1 and zone = 0 and pixels > 0`,
    [layerId],
  );
  return extent;
}
