import type { VNode } from "preact";
import type { AlertDetail } from "../../../../src/api/schemas/alerts.ts";
import { STATUS_WORDS } from "../../words/alert.ts";
import { date, hectares, moment } from "../../words/format.ts";

export function StatusHistory({ alert }: { alert: AlertDetail }): VNode {
  return (
    <section class="card stack tight" aria-label="Status history">
      <h3>Status history</h3>
      <ol class="timeline">
        {alert.history.map(({ status, observed_on, area_ha, recorded_at }) => (
          <li key={recorded_at + status} class={STATUS_WORDS[status].tone}>
            <strong>{STATUS_WORDS[status].label}</strong> by the image of {date(observed_on)}
            <p class="note">
              {hectares(area_ha)} · recorded {moment(recorded_at)}
            </p>
          </li>
        ))}
      </ol>
    </section>
  );
}
