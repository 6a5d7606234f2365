import type { VNode } from "preact";
import type { Alert } from "../../../src/features/alerts/schemas.ts";
import { alertPath } from "../app/location.ts";
import { useIsSimulated } from "../app/site.ts";
import { alertTitle, HIGH_SEVERITY, STATUS_WORDS } from "../words/alert.ts";
import { capitalised, date, decimal, plural } from "../words/format.ts";
import { Badge } from "./marks.tsx";

export function StatusBadge({ alert }: { alert: Pick<Alert, "status" | "direction"> }): VNode {
  const { tone, label } = STATUS_WORDS[alert.status];
  return <Badge tone={tone === "bad" && alert.direction === "gain" ? "high" : tone}>{label}</Badge>;
}

export function Severity({ alert }: { alert: Alert }): VNode {
  const tone = alert.direction === "loss" ? "bad" : "high";
  return (
    <span class={`severity ${tone} ${alert.severity > HIGH_SEVERITY ? "severe" : ""}`} title="Severity, from 0 to 100">
      <span class="unseen">Severity </span>
      {alert.severity}
    </span>
  );
}

/** One alert in a list, as a link to its evidence. */
function AlertEntry({ alert, withRegion }: { alert: Alert; withRegion?: boolean }): VNode {
  const isSimulated = useIsSimulated();
  const facts = [
    withRegion && (isSimulated(alert.region) ? `${alert.region} (simulated)` : alert.region),
    alert.ended_on ? `${date(alert.started_on)} to ${date(alert.ended_on)}` : `Since ${date(alert.started_on)}`,
    `NDVI\u00a0${decimal(alert.ndvi_before)}\u00a0→\u00a0${decimal(alert.ndvi_after)}`,
    alert.parts > 0 && `Includes ${plural(alert.parts, "other alert")}`,
    alert.part_of !== null && `Part of alert ${alert.part_of}`,
    alert.review !== "unreviewed" && capitalised(alert.review),
  ];
  return (
    <a class="entry" href={alertPath(alert)}>
      <Severity alert={alert} />
      <span class="entry-text">
        <strong>{alertTitle(alert)}</strong>
        <span class="note">{facts.filter(Boolean).join(" · ")}</span>
      </span>
      <StatusBadge alert={alert} />
    </a>
  );
}

export function AlertEntries({ alerts, withRegion }: { alerts: Alert[]; withRegion?: boolean }): VNode {
  return (
    <ul class="entries">
      {alerts.map((alert) => (
        <li key={alert.id}>
          <AlertEntry alert={alert} withRegion={withRegion} />
        </li>
      ))}
    </ul>
  );
}
