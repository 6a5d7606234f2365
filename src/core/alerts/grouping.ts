/**
 * One event raises many alerts: a drought its spells and hundreds of patches, a clearing a patch and its zone's spell.
 * These rules choose the alert that leads, and make the others part of it. A leader is never part of another.
 */
import type { Cause } from "../change/cause.ts";
import { groupBy } from "../groups.ts";
import { type Day, dayNumber } from "../week.ts";
import type { AlertFacts } from "./alert.ts";

export interface Link {
  id: number;
  cause: Cause;
  partOf: number | null;
}

/** A standing alert, with what the rules look at. */
export type LinkedAlert = Link &
  Pick<AlertFacts, "kind" | "direction" | "zone" | "startedOn" | "lastSeenOn" | "areaHa">;

/** Grass browns weeks before a whole region is flagged, and cloud can hide a place for two passes of a satellite. */
export const MARGIN_DAYS = 32;

/** "Most" of a spell's area, and of its time. */
const MOST = 0.5;

/**
 * Fields are not rotated in concert: when many fall at once it is a drought, whatever each looks like alone. So of
 * these causes only the few largest patches count towards a spell.
 */
const UNCERTAIN_CAUSES: Cause[] = ["cropping", "unknown"];
const MOST_UNCERTAIN_PATCHES = 5;

type Period = { startedOn: Day; lastSeenOn: Day };

/** From 0 to 1: how much of the first period lies within the second, with its margins. */
function shareWithin(inner: Period, outer: Period): number {
  const first = dayNumber(inner.startedOn);
  const last = dayNumber(inner.lastSeenOn);
  const from = Math.max(first, dayNumber(outer.startedOn) - MARGIN_DAYS);
  const to = Math.min(last, dayNumber(outer.lastSeenOn) + MARGIN_DAYS);
  return Math.max(0, to - from + 1) / (last - first + 1);
}

function totalOf(areas: { hectares: number }[]): number {
  return areas.reduce((total, { hectares }) => total + hectares, 0);
}

/** Of equals, the first. */
function greatest<Item>(items: Item[], sizeOf: (item: Item) => number): Item | undefined {
  return items.reduce<Item | undefined>(
    (best, item) => (best && sizeOf(best) >= sizeOf(item) ? best : item),
    undefined,
  );
}

/**
 * The patch that a spell tells of, if patches with a cause other than the weather make up most of it: the largest
 * of the commonest cause. Each of `patches` has the area that lies in the spell's zone. As a spell's area is a mean over
 * its weeks, a patch counts for the share of them in which it was there.
 */
export function patchBehind(spell: LinkedAlert, patches: LinkedAlert[]): LinkedAlert | undefined {
  const weighed = patches
    .filter((patch) => patch.direction === spell.direction)
    .map((patch) => ({ patch, hectares: patch.areaHa * shareWithin(spell, patch) }))
    .filter(({ hectares }) => hectares > 0)
    .sort((one, other) => other.hectares - one.hectares);
  const causes = [...groupBy(weighed, ({ patch }) => patch.cause)].map(([cause, largestFirst]) => {
    const counted = UNCERTAIN_CAUSES.includes(cause) ? largestFirst.slice(0, MOST_UNCERTAIN_PATCHES) : largestFirst;
    return { cause, largest: counted[0].patch, hectares: totalOf(counted) };
  });
  const weather = totalOf(causes.filter(({ cause }) => cause === "weather"));
  const others = causes.filter(({ cause }) => cause !== "weather");
  const isExplained = totalOf(others) > Math.max(MOST * spell.areaHa, weather);
  return isExplained ? greatest(others, ({ hectares }) => hectares)?.largest : undefined;
}

/**
 * The id of the leading spell that an alert of the weather falls in, or null. `spells` are the weather's, in the
 * region and in the alert's zone. A zone's spell that lies mostly outside the region's is an event of its own.
 */
export function spellOver(alert: LinkedAlert, spells: LinkedAlert[]): number | null {
  const leastShare = alert.kind === "patch" ? 0 : MOST;
  const over = spells.filter((spell) => spell.direction === alert.direction && shareWithin(alert, spell) > leastShare);
  const regional = over.filter((spell) => spell.kind === "region");
  const spell = greatest(regional.length > 0 ? regional : over, (one) => shareWithin(alert, one));
  return spell ? (spell.partOf ?? spell.id) : null;
}
