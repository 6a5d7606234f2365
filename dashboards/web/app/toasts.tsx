import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Alert, AlertPage } from "../../../src/features/alerts/schemas.ts";
import { api } from "../data/request.ts";
import { useResource } from "../data/resource.ts";
import { AlertEntries } from "../parts/alert-entry.tsx";
import { Icon } from "../parts/icon.tsx";
import { OPEN_STATUSES } from "../words/alert.ts";
import { daysSince } from "../words/format.ts";

/** Older alerts come from a backfill, and are not news. */
const NEWS_DAYS = 120;

/** Below this are mostly fields that changed their crop. */
const LEAST_SEVERITY = 20;

const WATCHED = 50;
const MOST_SHOWN = 2;
const SHOWN_MS = 15_000;

/** The losses that have appeared, or been confirmed, since the page was opened. */
function useFreshAlerts(): [Alert[], (id: number) => void] {
  const query = {
    status: OPEN_STATUSES,
    direction: "loss",
    kind: "patch,region",
    notable: true,
    min_severity: LEAST_SEVERITY,
  };
  const { data } = useResource<AlertPage>(api("/alerts", { ...query, sort: "newest", limit: WATCHED }), {
    on: ["alerts"],
  });
  const known = useRef<Map<number, Alert["status"]> | undefined>(undefined);
  const [shown, setShown] = useState<Alert[]>([]);

  useEffect(() => {
    if (!data) {
      return;
    }
    const before = known.current;
    known.current = new Map([...(before ?? []), ...data.items.map((alert) => [alert.id, alert.status] as const)]);
    const fresh = data.items.filter(
      (alert) => before && before.get(alert.id) !== alert.status && daysSince(alert.started_on) <= NEWS_DAYS,
    );
    if (fresh.length > 0) {
      setShown(fresh.toSorted((one, other) => other.severity - one.severity).slice(0, MOST_SHOWN));
    }
  }, [data]);

  useEffect(() => {
    const timer = shown.length > 0 ? setTimeout(() => setShown([]), SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [shown]);

  return [shown, (id) => setShown(shown.filter((alert) => alert.id !== id))];
}

export function Toasts(): VNode {
  const [alerts, close] = useFreshAlerts();
  return (
    <div class="toasts stack tight" role="log" aria-label="New alerts">
      {alerts.map((alert) => (
        <div key={alert.id} class="card">
          <div class="row apart">
            <strong>{alert.status === "confirmed" ? "Just confirmed" : "New alert"}</strong>
            <button type="button" class="button quiet" aria-label="Close" onClick={() => close(alert.id)}>
              <Icon name="close" />
            </button>
          </div>
          <AlertEntries alerts={[alert]} withRegion />
        </div>
      ))}
    </div>
  );
}
