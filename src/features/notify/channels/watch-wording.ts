/** The words for a region whose watching has stopped or resumed. */
import type { WatchContent } from "../../../core/notify/content.ts";
import { dateOf, printable } from "../../../core/wording.ts";

/** `name` is the region's, made fit for one line. */
export function watchTitleOf({ reason, stopped, since }: WatchContent, name: string): string {
  if (reason === "stuck") {
    return stopped ? `The work on ${name} is stuck` : `The work on ${name} has resumed`;
  }
  if (!stopped) {
    return `There is usable imagery of ${name} again`;
  }
  return `No usable imagery of ${name} ${since ? `since ${dateOf(since)}` : "so far"}`;
}

export function watchNotesOf({ reason, stopped, since, cause }: WatchContent): string[] {
  if (!stopped) {
    return [since ? `The latest clear view is of ${dateOf(since)}.` : "The fault has passed, and the work goes on."];
  }
  const promise = "You will be told when that ends, and not reminded meanwhile.";
  if (reason === "stuck") {
    return [
      `A fault has lasted since ${dateOf(since ?? "")}, so changes may go unreported. ${promise}`,
      `The cause: ${printable(cause ?? "")}`,
      "Leafwatch keeps trying. Its operator can see more with: leafwatch status",
    ];
  }
  return [
    `Having no alerts does not mean that nothing has changed. ${promise}`,
    "Either cloud or snow hides the region, or its source has published nothing. Its operator can see which with: leafwatch status",
  ];
}
