/** Keeps spells' causes, and every alert's `part_of`, in step with a layer's alerts. */
import { type Link, type LinkedAlert, MARGIN_DAYS, patchBehind, spellOver } from "../../../core/alerts/grouping.ts";
import { groupBy } from "../../../core/groups.ts";
import { addDays, type Day } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { loadPatchesByZone, loadSpells, loadWeatherAlerts, saveLinks, takeRegrouping } from "../sql/grouping.ts";

/** Gives the alerts whose links changed. */
async function relink(
  sql: Sql,
  alerts: LinkedAlert[],
  linkOf: (alert: LinkedAlert) => Omit<Link, "id">,
): Promise<LinkedAlert[]> {
  const changed = alerts.flatMap((alert) => {
    const link = linkOf(alert);
    return link.cause === alert.cause && link.partOf === alert.partOf ? [] : { ...alert, ...link };
  });
  await saveLinks(sql, changed);
  return changed;
}

/** An alert that was last seen before this day is too old to bear on one that starts on `start`. */
function reachOf(start: Day): Day {
  return addDays(start, -MARGIN_DAYS);
}

function earliestStart(alerts: LinkedAlert[], from: Day): Day {
  return [from, ...alerts.map((alert) => alert.startedOn)].sort()[0];
}

/** `spells` are in the order of their starts. */
async function explainSpells(sql: Sql, layerId: number, spells: LinkedAlert[]): Promise<LinkedAlert[]> {
  const from = spells[0].startedOn;
  const to = spells.map((spell) => spell.lastSeenOn).sort()[spells.length - 1];
  const zones = [...new Set(spells.map((spell) => spell.zone))];
  const patches = await loadPatchesByZone(sql, layerId, { from: reachOf(from), to: addDays(to, MARGIN_DAYS) }, zones);
  const patchesByZone = groupBy(patches, (patch) => patch.zone);
  return relink(sql, spells, (spell) => {
    const patch = patchBehind(spell, patchesByZone.get(spell.zone) ?? []);
    if (patch) {
      return { cause: patch.cause, partOf: patch.id };
    }
    return { cause: "weather", partOf: spell.cause === "weather" ? spell.partOf : null };
  });
}

async function putUnderSpells(sql: Sql, layerId: number, from: Day, kind: "zone" | "patch"): Promise<LinkedAlert[]> {
  const alerts = await loadWeatherAlerts(sql, layerId, reachOf(from), kind);
  if (alerts.length === 0) {
    return [];
  }
  const since = reachOf(alerts[0].startedOn);
  const regional = await loadWeatherAlerts(sql, layerId, since, "region");
  const zonal = kind === "patch" ? await loadWeatherAlerts(sql, layerId, since, "zone") : [];
  const zonalByZone = groupBy(zonal, (spell) => spell.zone);
  return relink(sql, alerts, (alert) => {
    const spells = [...regional, ...(zonalByZone.get(alert.zone) ?? [])];
    return { cause: alert.cause, partOf: alert.cause === "weather" ? spellOver(alert, spells) : null };
  });
}

/**
 * Call it under the layer's lock, once its patches and spells are revised. Only the alerts that overlap a changed one
 * are looked at, so the cost does not grow with the years. Each step depends on those before it alone.
 */
export async function regroupAlerts(sql: Sql, layerId: number): Promise<void> {
  let from = await takeRegrouping(sql, layerId);
  if (from === undefined) {
    return;
  }
  const spells = await loadSpells(sql, layerId, reachOf(from));
  // A year at a time, so that a backfill does not hold all its patches in memory.
  for (const ofYear of groupBy(spells, (spell) => spell.startedOn.slice(0, 4)).values()) {
    from = earliestStart(await explainSpells(sql, layerId, ofYear), from);
  }
  from = earliestStart(await putUnderSpells(sql, layerId, from, "zone"), from);
  await putUnderSpells(sql, layerId, from, "patch");
}
