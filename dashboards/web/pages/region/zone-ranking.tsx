import type { VNode } from "preact";
import { formatWeek, type Week, weekOf } from "../../../../src/core/week.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import type { WeekPage, Week as WeekRecord } from "../../../../src/features/weekly/schemas.ts";
import { hereWith, regionPath } from "../../app/location.ts";
import { api } from "../../data/request.ts";
import { useResource } from "../../data/resource.ts";
import { useSettled } from "../../data/settled.ts";
import { Download } from "../../parts/download.tsx";
import { Badge } from "../../parts/marks.tsx";
import { Pager, useOffset } from "../../parts/pager.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { CONDITION_WORDS, conditionOf, isUnseen } from "../../words/condition.ts";
import { decimal, NONE, signed, weekDates } from "../../words/format.ts";
import type { Choice } from "./choice.ts";

const ZONES_PER_PAGE = 10;

/** The anomaly that fills a bar: a hard drought. */
const FULL_BAR = 0.25;

function AnomalyBar({ anomaly }: { anomaly: number }): VNode {
  const width = 50 * Math.min(1, Math.abs(anomaly) / FULL_BAR);
  return (
    <div class="lean">
      <span
        class={anomaly < 0 ? "bad" : "high"}
        style={{ left: `${anomaly < 0 ? 50 - width : 50}%`, width: `${width}%` }}
      />
    </div>
  );
}

function ZoneRow({ row, isChosen }: { row: WeekRecord; isChosen: boolean }): VNode {
  const condition = conditionOf(row);
  const { tone, icon, label } = CONDITION_WORDS[condition];
  const anomaly = row.flag === "too-little-data" ? null : row.anomaly;
  return (
    <tr>
      <td class="verbatim">
        <a
          href={hereWith({ zone: row.zone, point: null })}
          aria-current={isChosen}
          onClick={() => document.getElementById("history")?.scrollIntoView({ block: "nearest" })}
        >
          {row.zone}
        </a>
      </td>
      <td class="number roomy-only">{isUnseen(condition) ? NONE : decimal(row.ndvi_mean)}</td>
      <td>
        <div class="lean-figure">
          {signed(anomaly)}
          {anomaly !== null && <AnomalyBar anomaly={anomaly} />}
        </div>
      </td>
      <td class="number">
        <Badge tone={tone} icon={icon}>
          {label}
        </Badge>
      </td>
    </tr>
  );
}

/** The zones in one week, the furthest below normal first. */
export function ZoneRanking({ region, choice, week }: { region: Region; choice: Choice; week: Week }): VNode {
  const [offset, setOffset] = useOffset("zone-page", ZONES_PER_PAGE);
  const path = regionPath(region.name, "weekly", "zones");
  const query = { product: choice.product, week: formatWeek(week) };
  const url = useSettled(api(path, { ...query, limit: ZONES_PER_PAGE, offset }));
  const ranking = useResource<WeekPage>(url, { on: ["data"], region: region.name, keep: true });
  const [shown] = ranking.data?.items ?? [];
  return (
    <section class="card stack tight" aria-label="Zones">
      <div class="row apart">
        <h2>Zones, {weekDates(shown ? weekOf(shown.start) : week)}</h2>
        <Download href={api(path, { ...query, format: "csv" })} format="CSV" of="the zones" />
      </div>
      <Loaded resource={ranking}>
        {({ items, total }) => (
          <>
            {total === 0 ? (
              <Empty title="No image this week" />
            ) : (
              <table>
                <thead>
                  <tr>
                    <th>Zone</th>
                    <th class="number roomy-only">NDVI</th>
                    <th class="number wraps">Against normal</th>
                    <th class="number">Condition</th>
                  </tr>
                </thead>
                <tbody>
                  {items.map((row) => (
                    <ZoneRow key={row.zone} row={row} isChosen={row.zone === choice.zone?.name} />
                  ))}
                </tbody>
              </table>
            )}
            <Pager of="zones" total={total} size={ZONES_PER_PAGE} offset={offset} onChange={setOffset} />
          </>
        )}
      </Loaded>
    </section>
  );
}
