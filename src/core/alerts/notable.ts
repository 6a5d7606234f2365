/** Which alerts a person wants to see first: one for each event, and none for what fields and seasons do anyway. */
import type { Cause } from "../change/cause.ts";
import type { AlertKind } from "./alert.ts";

/** A patch with one of these is no news. A drought is, but as its spell. */
export const ROUTINE_CAUSES: readonly Cause[] = ["cropping", "weather"];

export function isRoutine(cause: Cause): boolean {
  return ROUTINE_CAUSES.includes(cause);
}

/** `features/alerts/sql/alerts.ts` and the view `leafwatch.alerts` say the same in SQL. */
export function isNotable(alert: { kind: AlertKind; cause: Cause; partOf: number | null }): boolean {
  return alert.partOf === null && !(alert.kind === "patch" && isRoutine(alert.cause));
}
