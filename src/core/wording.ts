/** Counts, lists, areas and dates, worded alike in the terminal, in messages and on the dashboard. */
import type { Day } from "./week.ts";

export const MONTH_NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** Such as `1 granule` or `1,204 granules`. */
export function counted(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? noun : nouns}`;
}

/** Such as `a, b, c and 4 more`. */
export function firstFew<Item>(items: Item[], most: number, show: (item: Item) => string = String): string {
  const shown = items.slice(0, most).map(show).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** Such as `0.45 ha`, `4.2 ha` or `1,204 ha`. */
export function hectares(area: number): string {
  return `${area.toLocaleString("en", { maximumFractionDigits: area < 1 ? 2 : area < 100 ? 1 : 0 })} ha`;
}

/** Such as `5 Mar`. */
export function dayAndMonth(day: Day): string {
  return `${Number(day.slice(8, 10))} ${MONTH_NAMES[Number(day.slice(5, 7)) - 1]}`;
}

/** Such as `5 Mar 2024`. */
export function dateOf(day: Day): string {
  return `${dayAndMonth(day)} ${day.slice(0, 4)}`;
}

/** Control characters can drive a terminal, and the bidirectional ones can reorder the rest of the line. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text, safe to print on one line of a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (/\s/.test(character) ? " " : "\ufffd"));
}

/** With these, a message stays a few lines long whatever the file holds. */
const LONGEST_QUOTE = 60;
const LONGEST_LIST = 12;

/** Users' text, fit for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text)}"`;
}

export function quoteList(texts: string[]): string {
  return firstFew(texts, LONGEST_LIST, quote);
}

/** An estimate, such as `about 20 seconds` or `about 3 hours`. */
export function roughDuration(seconds: number): string {
  if (seconds < 58) {
    return `about ${5 * Math.max(1, Math.round(seconds / 5))} seconds`;
  }
  const minutes = Math.round(seconds / 60);
  return `about ${minutes < 100 ? counted(minutes, "minute") : counted(Math.round(minutes / 60), "hour")}`;
}
