import type { VNode } from "preact";
import type { Week } from "../../../../src/core/week.ts";
import type { AlertFeature } from "../../../../src/features/alerts/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { type Query, regionPath, setQuery } from "../../app/location.ts";
import { History } from "../../charts/history.tsx";
import { holds } from "../../map/geometry.ts";
import { AlertEntries } from "../../parts/alert-entry.tsx";
import { place } from "../../words/format.ts";
import type { Choice } from "./choice.ts";
import { showWeek } from "./map-card.tsx";

function subjectOf(region: Region, { product, zone, point }: Choice): { subject: string; path: string; query: Query } {
  const path = regionPath(region.name, "weekly");
  if (point) {
    const [longitude, latitude] = point;
    return { subject: `Pixel at ${place(point)}`, path: `${path}/point`, query: { product, longitude, latitude } };
  }
  return { subject: zone?.name ?? "Whole region", path, query: { product, zone: zone?.name } };
}

interface HistoryCardProps {
  region: Region;
  choice: Choice;
  week: Week;
  alerts: AlertFeature[];
}

/** The history of what is picked on the map: a pixel, a zone, or the whole region. */
export function HistoryCard({ region, choice, week, alerts }: HistoryCardProps): VNode {
  const { zone, point } = choice;
  const history = subjectOf(region, choice);
  const here = alerts.filter(({ geometry }) => point && geometry && holds(geometry, point));
  return (
    <section class="card stack tight" aria-label="History" id="history">
      <div class="row apart">
        <h2 aria-live="polite">{history.subject}</h2>
        <div class="row">
          {point && zone && (
            <button type="button" class="link verbatim" onClick={() => setQuery({ point: null })}>
              All of {zone.name}
            </button>
          )}
          {point || zone ? (
            <button type="button" class="link" onClick={() => setQuery({ point: null, zone: null })}>
              Whole region
            </button>
          ) : (
            <span class="note">Pick any place on the map for its own history</span>
          )}
        </div>
      </div>
      {here.length > 0 && <AlertEntries alerts={here.map((alert) => alert.properties)} />}
      <History region={region.name} {...history} week={week} onPick={showWeek} />
    </section>
  );
}
