import type { Cause } from "../change/cause.ts";
import { clamp } from "../rounding.ts";
import type { Direction } from "./alert.ts";

export interface SeverityInput {
  direction: Direction;
  magnitude: number;
  areaHa: number;
  /** How long the change has been seen to last. */
  weeks: number;
}

/** Closed forest cut to bare ground loses about this much NDVI. */
const FULL_MAGNITUDE = 0.5;

/** A crop's cycle is over within half a year; a change that outlasts one is not a late sowing. */
const LASTING_WEEKS = 26;

/** A change that has just begun counts for this share of one that has lasted, so that fresh clearings still stand out. */
const FRESH_SHARE = 0.6;

/** People watch for losses. Regrowth is news, but seldom calls for action. */
const GAIN_SHARE = 0.4;

/** Damage is shallow by nature, and depth already counts against it. Weather and cropping seldom call for action. */
const CAUSE_SHARES = { clearing: 1, burn: 1, damage: 1, weather: 0.2, cropping: 0.1 };

/** A named cause keeps this share on unsteady cover, since missed cloud makes even rainforest look unsteady. */
const UNSTEADY_SHARE = 0.6;

/** Even unsteady cover counts for something, so that size and depth still put its changes in order. */
const LEAST_STEADINESS_SHARE = 0.05;

/** Cover that came back within the year was not lost: it was a dry summer, or a fallow. */
const RECOVERED_SHARE = 0.4;

/** Size counts by its logarithm: half at 1 ha, in full from 100 ha. */
function sizeShare(areaHa: number): number {
  return clamp(0.5 + 0.25 * Math.log10(areaHa), 0.2, 1);
}

function severity(change: SeverityInput, weight: number): number {
  const depth = Math.min(1, change.magnitude / FULL_MAGNITUDE);
  const lasting = FRESH_SHARE + (1 - FRESH_SHARE) * Math.min(1, change.weeks / LASTING_WEEKS);
  const direction = change.direction === "loss" ? 1 : GAIN_SHARE;
  return Math.round(100 * weight * depth * lasting * sizeShare(change.areaHa) * direction);
}

/** With no cause to go by, steadiness counts twice over, which puts a clearing far above a field that changed its crop. */
function causeShare(cause: Cause, steadiness: number): number {
  return cause === "unknown"
    ? Math.max(LEAST_STEADINESS_SHARE, steadiness ** 2)
    : CAUSE_SHARES[cause] * (UNSTEADY_SHARE + (1 - UNSTEADY_SHARE) * steadiness);
}

export function patchSeverity(change: SeverityInput, cause: Cause, steadiness: number, recovered: boolean): number {
  return severity(change, causeShare(cause, steadiness) * (recovered ? RECOVERED_SHARE : 1));
}

/** A mean over mixed cover moves less than a pixel does: a whole region 0.25 under normal is as bad as it gets. */
export function spellSeverity(change: SeverityInput): number {
  return severity({ ...change, magnitude: 2 * change.magnitude }, 1);
}
