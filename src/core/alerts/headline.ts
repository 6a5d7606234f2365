/** What an alert says in one line, in messages and on the dashboard. */
import type { Cause } from "../change/cause.ts";
import { hectares } from "../wording.ts";
import type { Direction } from "./alert.ts";
import type { AlertRecord } from "./alert-record.ts";

export type Headlined = Pick<
  AlertRecord,
  "kind" | "direction" | "cause" | "area_ha" | "land_cover" | "zone" | "outcome"
>;

const PATCH_VERBS: Record<Direction, Partial<Record<Cause, string>>> = {
  loss: {
    clearing: "likely cleared",
    burn: "likely burned",
    damage: "likely damaged",
    cropping: "likely harvested or left fallow",
    weather: "likely set back by the weather",
  },
  gain: { cropping: "likely under a new crop", weather: "likely greened by the weather" },
};

const SPELL_REASONS: Partial<Record<Cause, string>> = {
  clearing: "clearing",
  burn: "fire",
  damage: "damage",
  cropping: "cropping",
  weather: "the weather",
};

/** For a patch whose cause is not known. The class is what the land was before, so "cropland gained" would mislead. */
function plainVerb({ direction, outcome }: Headlined): string {
  if (direction === "gain") {
    return "turned greener";
  }
  return outcome === "recovered" ? "turned less green" : "lost";
}

/** Such as `83 ha of forest likely burned in North ridge`. `region` names the place of an alert that has no zone. */
export function headline(alert: Headlined, region?: string): string {
  const { kind, direction, cause, area_ha, land_cover, zone } = alert;
  // A bare number, such as a field's, says nothing without the word before it.
  const place = zone === null ? region : `${/^\d+$/.test(zone) ? "zone " : ""}${zone}`;
  const where = place === undefined ? "" : ` in ${place}`;
  if (kind === "patch") {
    const verb = PATCH_VERBS[direction][cause] ?? plainVerb(alert);
    return `${hectares(area_ha)} of ${land_cover ?? "vegetation"} ${verb}${where}`;
  }
  const reason = SPELL_REASONS[cause];
  const change = `${hectares(area_ha)} ${direction === "loss" ? "less green" : "greener"} than usual${where}`;
  return reason ? `${change}, likely from ${reason}` : change;
}
