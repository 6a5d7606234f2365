import { mean } from "simple-statistics";
import { groupBy } from "../groups.ts";
import { WHOLE_REGION } from "../raster/zone-masks.ts";
import { roundTo } from "../rounding.ts";
import type { Day, Week } from "../week.ts";
import { type Flag, SPELL_GAP_WEEKS, SPELL_NORMAL_WEEKS } from "../weekly/condition.ts";
import type { AlertFacts } from "./alert.ts";
import { spellSeverity } from "./severity.ts";

/** A weekly row of one zone. The figures are there whenever `spell` is. */
export interface JudgedWeek {
  week: Week;
  firstDay: Day;
  lastDay: Day;
  flag: Flag;
  spell: Week | null;
  ndviMean: number;
  anomaly: number;
  belowNormal: number;
  aboveNormal: number;
}

export interface SpellAlert extends AlertFacts {
  spell: Week;
}

/** Haze can spoil two scenes in a row, and seldom three. */
const CONFIRMING_WEEKS = 3;

/** A burn in autumn moved by 0.11 between composites, and fog and snow that the mask missed by 0.25 or more. */
const LARGEST_STEP = 0.15;

/** The first flagged week that completes a steady row of them. */
function confirmingWeek(flagged: JudgedWeek[]): JudgedWeek | undefined {
  let steady = 0;
  return flagged.find((week, index) => {
    steady = index > 0 && Math.abs(week.anomaly - flagged[index - 1].anomaly) <= LARGEST_STEP ? steady + 1 : 1;
    return steady === CONFIRMING_WEEKS;
  });
}

/** The week that shows a spell to be over, if one has come. */
function endOf(last: JudgedWeek, weeks: JudgedWeek[]): JudgedWeek | undefined {
  let normalWeeks = 0;
  for (const later of weeks.filter(({ week }) => week > last.week)) {
    normalWeeks += later.flag === "normal" ? 1 : 0;
    if (later.spell !== null || normalWeeks === SPELL_NORMAL_WEEKS || later.week - last.week > SPELL_GAP_WEEKS) {
      return later;
    }
  }
  return undefined;
}

function describeSpell(zone: number, hectares: number, flagged: JudgedWeek[], end?: JudgedWeek): SpellAlert {
  const first = flagged[0];
  const last = flagged[flagged.length - 1];
  const direction = first.flag === "low" ? "loss" : "gain";
  const confirmedOn = confirmingWeek(flagged)?.lastDay ?? null;
  const anomaly = mean(flagged.map((week) => week.anomaly));
  const ndviAfter = mean(flagged.map((week) => week.ndviMean));
  const areaHa = hectares * mean(flagged.map((week) => (direction === "loss" ? week.belowNormal : week.aboveNormal)));
  const magnitude = Math.abs(anomaly);
  return {
    kind: zone === WHOLE_REGION ? "region" : "zone",
    spell: first.week,
    direction,
    status: end ? "ended" : confirmedOn ? "confirmed" : "provisional",
    cause: "weather",
    zone,
    startedOn: first.firstDay,
    confirmedOn,
    endedOn: end?.lastDay ?? null,
    lastSeenOn: last.lastDay,
    // A spell that is lost from sight under cloud has ended without anyone knowing how.
    outcome: end && end.flag !== "too-little-data" ? "recovered" : null,
    areaHa: roundTo(areaHa, 2),
    ndviBefore: roundTo(ndviAfter - anomaly, 3),
    ndviAfter: roundTo(ndviAfter, 3),
    magnitude: roundTo(magnitude, 3),
    steadiness: null,
    severity: spellSeverity({ direction, magnitude, areaHa, weeks: last.week - first.week + 1 }),
    shape: null,
  };
}

/** One alert for each run of flagged weeks that begins in `weeks`, but none for a run that ended unconfirmed. */
export function spellAlerts(zone: number, hectares: number, weeks: JudgedWeek[]): SpellAlert[] {
  const alerts: SpellAlert[] = [];
  for (const [spell, flagged] of groupBy(weeks, (week) => week.spell)) {
    if (spell === flagged[0].week) {
      const end = endOf(flagged[flagged.length - 1], weeks);
      if (!end || confirmingWeek(flagged)) {
        alerts.push(describeSpell(zone, hectares, flagged, end));
      }
    }
  }
  return alerts;
}
