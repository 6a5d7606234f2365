import type { VNode } from "preact";
import { weekOf } from "../../../src/core/week.ts";
import type { RegionSummary } from "../../../src/features/status/schemas.ts";
import { date, decimal } from "../words/format.ts";
import { LONGEST_GAP_WEEKS, rangeOf } from "./series.ts";

const WIDTH = 360;
const HEIGHT = 64;
const INSET = 5;

type Weeks = RegionSummary["sparkline"];

/** The last year of clear weeks, over what was expected. */
export function Sparkline({ weeks }: { weeks: Weeks }): VNode | null {
  if (weeks.length < 2) {
    return null;
  }
  const [first, last] = [weeks[0], weeks[weeks.length - 1]];
  const values = weeks.flatMap((week) => [week.ndvi_mean ?? [], week.expected ?? []].flat());
  const [low, high] = rangeOf(values);
  const span = weekOf(last.start) - weekOf(first.start);
  const x = (week: Weeks[number]): number =>
    INSET + ((weekOf(week.start) - weekOf(first.start)) / span) * (WIDTH - 2 * INSET);
  const y = (value: number): number => INSET + ((high - value) / (high - low)) * (HEIGHT - 2 * INSET);
  const path = (field: "ndvi_mean" | "expected"): string =>
    weeks
      .filter((week) => week[field] !== null)
      .map((week, at, all) => {
        const isJoined = at > 0 && weekOf(week.start) - weekOf(all[at - 1].start) <= LONGEST_GAP_WEEKS;
        // A step of no length makes a dot of a week that stands alone.
        return `${isJoined ? "L" : "M"}${x(week)} ${y(week[field] ?? low)}h0`;
      })
      .join("");
  const label = `Weekly NDVI, from ${decimal(first.ndvi_mean)} on ${date(first.start)} to ${decimal(last.ndvi_mean)}.`;
  return (
    <figure>
      <svg class="sparkline" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} role="img" aria-label={label}>
        <path class="spark-expected" d={path("expected")} />
        <path class="spark-seen" d={path("ndvi_mean")} />
        {weeks
          .filter((week) => week.flag === "low" || week.flag === "high")
          .map((week) => (
            <path
              key={week.week}
              class={week.flag === "low" ? "spark-flag bad" : "spark-flag high"}
              d={`M${x(week) - 4} ${y(week.ndvi_mean ?? low)}${week.flag === "low" ? "m0 -3h8l-4 7z" : "m0 3h8l-4 -7z"}`}
            />
          ))}
      </svg>
      <figcaption class="row apart note">
        <span>{date(first.start)}</span>
        <span>{date(last.start)}</span>
      </figcaption>
    </figure>
  );
}
