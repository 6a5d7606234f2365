import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { formatWeek, type Week } from "../../../../src/core/week.ts";
import type { RegionSummary } from "../../../../src/features/status/schemas.ts";
import { navigate, regionPath, withQuery } from "../../app/location.ts";
import { History } from "../../charts/history.tsx";
import { Icon } from "../../parts/icon.tsx";
import { Figure, SimulatedNotice } from "../../parts/marks.tsx";
import { OpenAlerts } from "../../parts/open-alerts.tsx";
import { Caveats, RegionVerdict, StaleBadge } from "../../parts/verdict.tsx";
import { conditionOf, isUnseen } from "../../words/condition.ts";
import { ago, date, decimal, hectares, NONE, percent, signed } from "../../words/format.ts";

const ALERTS_LISTED = 9;

function Figures({ region }: { region: RegionSummary }): VNode | null {
  const { latest, newest_granule: newest } = region;
  if (!latest || isUnseen(conditionOf(latest))) {
    return null;
  }
  const isJudged = latest.flag !== "too-little-data";
  return (
    <dl class="figures">
      <Figure name="Greenness (NDVI)" value={decimal(latest.ndvi_mean)}>
        From 0, bare, to 1, dense leaves
      </Figure>
      <Figure name="Against normal" value={isJudged ? signed(latest.anomaly) : NONE}>
        {isJudged ? "Seen minus expected" : "Too little history"}
      </Figure>
      <Figure name="In view" value={percent(latest.coverage)}>
        In the week of {date(latest.start)}
      </Figure>
      {newest && (
        <Figure name="Newest image" value={ago(newest)}>
          {date(newest)} <StaleBadge region={region} />
        </Figure>
      )}
    </dl>
  );
}

/** With no others to compare it with, a region gets its full chart and its alerts. */
export function OnlyRegion({ region }: { region: RegionSummary }): VNode {
  const path = regionPath(region.name);
  const openMap = useCallback((week: Week) => navigate(withQuery(path, { week: formatWeek(week) })), [path]);
  return (
    <>
      {region.simulated && <SimulatedNotice />}
      <div class="columns wide-first">
        <article class="card stack tall-chart">
          <div class="row">
            <h2>
              <a class="title-link" href={path}>
                {region.name}
              </a>
            </h2>
            <span class="muted">{hectares(region.area_ha)}</span>
            <a class="button primary push" href={path}>
              Open the map
              <Icon name="right" />
            </a>
          </div>
          <RegionVerdict region={region} />
          <Caveats region={region} />
          {region.product && (
            <History region={region.name} subject={region.name} path={`${path}/weekly`} query={{}} onPick={openMap} />
          )}
          <Figures region={region} />
        </article>
        <OpenAlerts region={region} limit={ALERTS_LISTED} />
      </div>
    </>
  );
}
