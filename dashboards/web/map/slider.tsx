/** Picks a week. Behind the handle, a bar for each week shows how much of the region was in view. */
import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { formatWeek, type Week } from "../../../src/core/week.ts";
import { isClear, nearest, type WeekPoint } from "../charts/series.ts";
import { timeTicks } from "../charts/time-axis.ts";
import { Icon } from "../parts/icon.tsx";
import { Badge } from "../parts/marks.tsx";
import { CONDITION_WORDS } from "../words/condition.ts";
import { percent, weekDates } from "../words/format.ts";

interface SliderProps {
  /** Not empty. */
  series: WeekPoint[];
  week: Week;
  onChange(week: Week): void;
  /** Goes back to following the latest clear week. Absent while it does. */
  onLatest?(): void;
}

const MOST_TICKS = 7;

/** A wholly cloudy week keeps a stub, which tells it from a week with no image. */
const STUB = 0.12;

function barClass(point: WeekPoint): string {
  return !isClear(point) ? "bar-cloudy" : point.condition === "low" ? "bar-low" : "bar-clear";
}

function Bars({ series, first, last }: { series: WeekPoint[]; first: Week; last: Week }): VNode {
  const path = (name: string): string =>
    series
      .filter((point) => barClass(point) === name)
      .map(({ week, coverage }) => `M${week - first + 0.1} 1v${-Math.max(STUB, coverage)}h0.8V1z`)
      .join("");
  return (
    <svg viewBox={`0 0 ${last - first + 1} 1`} preserveAspectRatio="none" aria-hidden="true">
      {["bar-cloudy", "bar-clear", "bar-low"].map((name) => (
        <path key={name} class={name} d={path(name)} />
      ))}
    </svg>
  );
}

export function WeekSlider({ series, week, onChange, onLatest }: SliderProps): VNode {
  const [first, last] = [series[0].week, series[series.length - 1].week];
  const bars = useMemo(() => <Bars series={series} first={first} last={last} />, [series, first, last]);
  // Half a bar, so that the handle stands in the middle of its week.
  const inset = 50 / (last - first + 1);
  const point = series.find((one) => one.week === week);
  const words = point && CONDITION_WORDS[point.condition];
  const view = point ? `${percent(point.coverage)} in view` : "No image this week";
  const next = (test: (point: WeekPoint) => boolean, step: number): Week | undefined =>
    (step > 0
      ? series.find((one) => one.week > week && test(one))
      : series.findLast((one) => one.week < week && test(one))
    )?.week;

  function slide(input: HTMLInputElement): void {
    const step = input.valueAsNumber - week;
    // One step, as an arrow key makes, goes on to the next week that has an image.
    const isStep = Math.abs(step) === 1 && !input.matches(":active");
    const to = (isStep ? next(() => true, step) : nearest(series, input.valueAsNumber)?.week) ?? week;
    input.valueAsNumber = to;
    onChange(to);
  }

  const stepButton = (step: number, label: string): VNode => {
    const to = next(isClear, step);
    return (
      <button
        type="button"
        class="button"
        aria-label={label}
        title={label}
        aria-disabled={to === undefined}
        onClick={() => onChange(to ?? week)}
      >
        <Icon name={step > 0 ? "right" : "left"} />
      </button>
    );
  };

  return (
    <div class="stack tight">
      <div class="row">
        <strong title={formatWeek(week)}>{weekDates(week)}</strong>
        {words && (
          <Badge tone={words.tone} icon={words.icon}>
            {words.label}
          </Badge>
        )}
        <span class="note">{view}</span>
        {onLatest ? (
          <button type="button" class="link push" onClick={onLatest}>
            Latest clear week
          </button>
        ) : (
          <span class="note push roomy-only">Short bars are cloudy weeks</span>
        )}
      </div>
      <div class="slider">
        {stepButton(-1, "Previous clear week")}
        <div class="slider-track" title="Each bar is a week. The taller it is, the more of the region was in view.">
          {bars}
          <input
            type="range"
            aria-label="Week"
            aria-valuetext={[weekDates(week), words?.label, view].filter(Boolean).join(", ")}
            style={{ marginInline: `${inset}%`, width: `${100 - 2 * inset}%` }}
            min={first}
            max={last}
            value={week}
            onInput={(event) => slide(event.currentTarget)}
          />
          <div class="slider-ticks" aria-hidden="true">
            {timeTicks(first, last, MOST_TICKS).map(({ value, label }) => (
              <span key={value} style={{ left: `${(100 * (value - first + 0.5)) / (last - first + 1)}%` }}>
                {label}
              </span>
            ))}
          </div>
        </div>
        {stepButton(1, "Next clear week")}
      </div>
    </div>
  );
}
