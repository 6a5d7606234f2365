import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Added } from "../../../../src/features/setup/schemas.ts";
import { cell, useCell } from "../../app/cell.ts";
import { Notice } from "../../parts/marks.tsx";
import { date, plural } from "../../words/format.ts";

/** What the server said of a new region, for the page that follows the form. */
export const lastAdded = cell<Added | undefined>(undefined);

export function describeAdded({ found, warnings }: Added): string {
  const seen = found
    ? `Found ${plural(found.granules, "image")}, from ${date(found.first)} to ${date(found.last)}.`
    : "";
  return ["Added.", seen, ...warnings].join(" ");
}

export function JustAdded({ region }: { region: string }): VNode | null {
  const added = useCell(lastAdded);
  useEffect(() => () => lastAdded.set(undefined), []);
  if (added?.region !== region) {
    return null;
  }
  return <Notice tone={added.warnings.length > 0 ? "caution" : "good"}>{describeAdded(added)}</Notice>;
}
