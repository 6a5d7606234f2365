import type { Direction } from "../../../core/alerts/alert.ts";
import { type JudgedWeek, type SpellAlert, spellAlerts } from "../../../core/alerts/spell.ts";
import { groupBy, inBatches } from "../../../core/groups.ts";
import type { Day, Week } from "../../../core/week.ts";
import { SPELL_GAP_WEEKS } from "../../../core/weekly/condition.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import { retractAlerts, saveAlerts } from "./alert-writes.ts";

/** A zone, and the first week of the earliest spell that may have changed in it. */
interface OpenZone {
  zone: number;
  since: Week;
  hectares: number;
}

interface StoredSpell {
  id: number;
  zone: number;
  spell: Week;
  direction: Direction;
  startedOn: Day;
  lastSeenOn: Day;
}

/** Bounds the weekly rows in memory during a backfill. */
const ZONES_AT_ONCE = 50;

/** From the surest to the least sure. A late granule can move a spell's first week, and another detector move it far. */
const SAME_SPELL: ((old: StoredSpell, facts: SpellAlert) => boolean)[] = [
  (old, facts) => old.spell === facts.spell,
  (old, facts) => Math.abs(old.spell - facts.spell) <= SPELL_GAP_WEEKS,
  (old, facts) => old.startedOn <= facts.lastSeenOn && facts.startedOn <= old.lastSeenOn,
];

/** A spell is ended by a later row, which may come long after it. So the search starts from the last row that stands. */
function findOpenZones(sql: Sql, layer: Layer, fromWeek: Week): Promise<OpenZone[]> {
  return sql.rows<OpenZone>(
    `with spells as (
       select zone, spell from weeks
       where layer_id = $1 and spell is not null and week >= coalesce((
         select max(week) from weeks where layer_id = $1 and zone = 0 and week < $2
       ), $2) - $3
       union all
       select zone, spell from alerts where layer_id = $1 and spell >= $2 and status <> 'retracted'
     )
     select spells.zone, min(spell) as since, coalesce(z.hectares, r.hectares) as hectares
     from spells join regions r on r.id = $4 left join zones z on z.region_id = $4 and z.zone = spells.zone
     group by 1, 3 order by 1`,
    [layer.id, fromWeek, SPELL_GAP_WEEKS, layer.regionId],
  );
}

async function reviseZones(sql: Sql, layerId: number, zones: OpenZone[]): Promise<void> {
  const values = [layerId, zones.map((open) => open.zone), zones.map((open) => open.since)];
  const open = "unnest($2::integer[], $3::integer[]) as open (zone, since)";
  // Only the flagged weeks, and those after each that may end its spell: up to the first that is past the gap.
  const weeks = await sql.rows<JudgedWeek & { zone: number }>(
    `select w.* from ${open}, lateral (
       select zone, week, first_day, last_day, flag, spell, ndvi_mean, anomaly, below_normal, above_normal
       from (
         select *, lag(week) over earlier - max(week) filter (where spell is not null) over earlier as unflagged
         from weeks where layer_id = $1 and zone = open.zone and week >= since window earlier as (order by week)
       ) since_flagged where spell is not null or unflagged <= $4
     ) w order by w.zone, week`,
    [...values, SPELL_GAP_WEEKS],
  );
  const stored = await sql.rows<StoredSpell>(
    `select a.* from ${open}, lateral (
       select id, zone, spell, direction, started_on, last_seen_on from alerts
       where layer_id = $1 and zone = open.zone and spell >= since and status <> 'retracted' offset 0
     ) a order by spell`,
    values,
  );
  const weeksByZone = groupBy(weeks, (week) => week.zone);
  const unclaimed = new Set(stored);
  const storedByZone = groupBy(stored, (spell) => spell.zone);
  const spells = zones.flatMap(({ zone, hectares }) => spellAlerts(zone, hectares, weeksByZone.get(zone) ?? []));
  const updates: { facts: SpellAlert; alertId?: number }[] = spells.map((facts) => ({ facts }));
  for (const isSame of SAME_SPELL) {
    for (const update of updates) {
      const { facts } = update;
      update.alertId ??= storedByZone
        .get(facts.zone)
        ?.find((old) => old.direction === facts.direction && isSame(old, facts) && unclaimed.delete(old))?.id;
    }
  }
  await saveAlerts(sql, layerId, updates);
  await retractAlerts(
    sql,
    layerId,
    [...unclaimed].map((old) => ({ alertId: old.id })),
  );
}

/** Brings the alerts of the region and its zones into line with their weekly flags. */
export async function reviseSpells(sql: Sql, layer: Layer, fromWeek: Week): Promise<void> {
  for (const zones of inBatches(await findOpenZones(sql, layer, fromWeek), ZONES_AT_ONCE)) {
    await reviseZones(sql, layer.id, zones);
  }
}
