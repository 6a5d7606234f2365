import type { VNode } from "preact";
import { roughDuration } from "../../../src/core/wording.ts";
import type { Backfill } from "../../../src/features/status/schemas.ts";
import { count, percent, plural } from "../words/format.ts";

function describe({ step, done, total, seconds_left }: Backfill): string {
  const left = seconds_left === null ? "" : `, ${roughDuration(seconds_left)} left`;
  return {
    listing: `Looking for images: ${plural(total, "image")} so far.`,
    reading: `Reading images: ${count(done)} of ${count(total)}${left}. Results may change until all are read.`,
    infrared: `Reading the infrared of stored images: ${plural(total, "part")} to go.`,
    detecting: `Looking for change: ${percent(done / total)} of the land done${left}.`,
    finishing: "Summing up the weeks and making alerts.",
  }[step];
}

/** A bar with no value moves by itself. */
function shareOf({ step, done, total }: Backfill): { value?: number; max?: number } {
  return step === "reading" || step === "detecting" ? { value: done, max: total } : {};
}

/** How far the reading of each history has come. */
export function Progress({ backfills }: { backfills: Backfill[] }): VNode {
  return (
    <>
      {backfills.map((backfill) => (
        <label key={backfill.product} class="note">
          {backfills.length > 1 && `${backfill.product}. `}
          {describe(backfill)}
          <progress {...shareOf(backfill)} />
        </label>
      ))}
    </>
  );
}
