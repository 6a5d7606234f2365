import type { VNode } from "preact";
import type { AlertDetail } from "../../../../src/features/alerts/schemas.ts";
import { STATUS_WORDS } from "../../words/alert.ts";
import { date, hectares, moment } from "../../words/format.ts";

export function StatusHistory({ alert }: { alert: AlertDetail }): VNode {
  // A backfill records only the status that an alert has by its end.
  const passedUnrecorded = !alert.history.some(({ status }) => status === "confirmed");
  const steps = [
    { label: "First seen", tone: "unknown", day: alert.started_on, note: "" },
    ...alert.history.map(({ status, observed_on, area_ha, recorded_at }) => ({
      ...STATUS_WORDS[status],
      day: observed_on,
      note: `${hectares(area_ha)} · recorded ${moment(recorded_at)}`,
    })),
  ];
  if (passedUnrecorded && alert.confirmed_on) {
    const provisional = alert.history.filter(({ status }) => status === "provisional").length;
    steps.splice(1 + provisional, 0, { ...STATUS_WORDS.confirmed, day: alert.confirmed_on, note: "" });
  }
  return (
    <section class="card stack tight" aria-label="Status history">
      <h3>Status history</h3>
      <ol class="timeline">
        {steps.map(({ label, tone, day, note }) => (
          <li key={label + day + note} class={tone}>
            <strong>{label}</strong> on {date(day)}
            {note && <p class="note">{note}</p>}
          </li>
        ))}
      </ol>
    </section>
  );
}
