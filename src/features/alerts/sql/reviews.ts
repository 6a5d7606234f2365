import type { Review } from "../../../core/alerts/alert.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

/** `unreviewed` takes a review back, with its note. */
export async function saveReview(sql: Sql, alertId: number, review: Review, note?: string): Promise<void> {
  if (review === "unreviewed") {
    await sql.rows("delete from alert_reviews where alert_id = $1", [alertId]);
    return;
  }
  await sql.rows(
    `insert into alert_reviews (alert_id, review, review_note) values ($1, $2, $3)
     on conflict (alert_id) do update set review = $2, review_note = $3, reviewed_at = now()`,
    [alertId, review, note?.trim() || null],
  );
}
