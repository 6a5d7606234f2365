/** The dates of a STAC search, and how they are cut into parts. */
import { addDays, type Day, dayNumber, today } from "../../core/week.ts";
import type { Dates } from "./catalog.ts";
import type { SourceSettings } from "./source.ts";
import type { StacDocument } from "./stac-document.ts";
import { dayOfItem } from "./stac-item.ts";
import { hasNextPage } from "./stac-pages.ts";

/** A composite counts on the date in its name, and a catalog may date it anywhere within its 16 days. */
const MARGIN_DAYS = 16;

/** A search that needs more pages than this is split by date into up to so many, which run at once. */
const PAGES_IN_A_ROW = 3;
export const MOST_SEARCHES = 8;

/** Some servers refuse an open end, so both are given. */
export function datesOf({ fromDay, toDay }: SourceSettings): Dates {
  const first = fromDay ? addDays(fromDay, -MARGIN_DAYS) : "1970-01-01";
  return [first, addDays(toDay ?? [today(), first].sort()[1], MARGIN_DAYS)];
}

function daysIn([first, last]: Dates): number {
  return dayNumber(last) - dayNumber(first);
}

/** The newest first. Neighbours share a day, since a search that ends at 23:59:59 would miss that last second. */
export function splitDates(dates: Dates, parts: number): Dates[] {
  const border = (part: number): Day => addDays(dates[0], Math.round((part * daysIn(dates)) / parts));
  return Array.from({ length: parts }, (_, at) => [border(parts - at - 1), border(parts - at)]);
}

/** Into how many parts of a page or two to cut the dates, going by the time that a full first page spans. */
export function partsForSpeed(dates: Dates, page: StacDocument): number {
  const seen = (page.features ?? []).flatMap((item) => dayOfItem(item) ?? []).map(dayNumber);
  const pages = seen.length > 0 ? daysIn(dates) / (Math.max(...seen) - Math.min(...seen) + 1) : 0;
  return hasNextPage(page) && pages > PAGES_IN_A_ROW ? Math.min(Math.ceil(pages), MOST_SEARCHES) : 1;
}

/** Whether halves of the dates would find fewer items. They would not on a server whose page shows that it ignores dates. */
export function canNarrow(dates: Dates, page?: StacDocument): boolean {
  const [first, last] = [addDays(dates[0], -MARGIN_DAYS), addDays(dates[1], MARGIN_DAYS)];
  const days = (page?.features ?? []).map((item) => dayOfItem(item) ?? "");
  return daysIn(dates) > 1 && 2 * days.filter((day) => day >= first && day <= last).length >= days.length;
}

/** In order, with those that touch or overlap joined. */
export function joinDates(spans: Dates[]): Dates[] {
  const joined: Dates[] = [];
  for (const [first, last] of spans.toSorted((one, other) => dayNumber(one[0]) - dayNumber(other[0]))) {
    const before = joined.at(-1);
    if (before && first <= before[1]) {
      before[1] = [last, before[1]].sort()[1];
    } else {
      joined.push([first, last]);
    }
  }
  return joined;
}
