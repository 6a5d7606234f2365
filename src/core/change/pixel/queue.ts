/** Composites wait in a queue until the weeks after them have shown what they were. Then their month is learnt. */
import type { NdviPixels } from "../../raster/ndvi.ts";
import type { Week } from "../../week.ts";
import { BATCH_PIXELS, type MonthSummaries } from "./batch.ts";
import type { InfraredMemory } from "./infrared-state.ts";
import { learnMonth } from "./learning.ts";
import { MONTHS, monthOf, monthOfYear } from "./month.ts";
import { CLOUD_SCALE, type Memory, type Queue, queueStride } from "./state.ts";
import { summariseBatch } from "./summary.ts";

export function latestWeek(queue: Queue): Week | undefined {
  return queue.length[0] > 0 ? queue.weeks[queue.length[0] - 1] : undefined;
}

export function enqueue(queue: Queue, week: Week, composite: NdviPixels): void {
  queue.ndvi.set(composite, queue.length[0] * queueStride(composite.length));
  queue.weeks[queue.length[0]++] = week;
}

function learnNdvi({ seasons, cloud }: Memory, month: number, summaries: MonthSummaries): void {
  const { count, pixels, companion } = summaries;
  const shares = learnMonth(seasons, month, summaries);
  for (let index = 0; index < count; index++) {
    const at = pixels[index] * MONTHS + month;
    cloud[at] += Math.floor(shares[index] * (companion[index] * CLOUD_SCALE - cloud[at]) + 0.5);
  }
}

function learnInfrared({ seasons, nir }: InfraredMemory, month: number, summaries: MonthSummaries): void {
  const { count, pixels, companion } = summaries;
  const shares = learnMonth(seasons, month, summaries);
  for (let index = 0; index < count; index++) {
    const at = pixels[index] * MONTHS + month;
    nir[at] += Math.floor((nir[at] > 0 ? shares[index] : 1) * (companion[index] - nir[at]) + 0.5);
  }
}

/**
 * Learns the months before last. By then it shows which dips were clouds and which began an event; and since they are
 * two months behind, this year's weather never reaches this month's forecast.
 */
export function learnQueuedMonths(
  memory: Memory,
  infrared: InfraredMemory | undefined,
  week: Week,
  composite: NdviPixels,
): void {
  const { queue } = memory;
  const stride = queueStride(memory.pixels);
  while (queue.length[0] > 0 && monthOf(queue.weeks[0]) < monthOf(week) - 1) {
    const waiting = queue.weeks.subarray(0, queue.length[0]);
    const month = monthOf(waiting[0]);
    const slots = waiting.findLastIndex((queued) => monthOf(queued) === month) + 1;
    for (let from = 0; from < memory.pixels; from += BATCH_PIXELS) {
      const { ndvi, swir } = summariseBatch(memory, infrared, { slots, week, composite }, from);
      learnNdvi(memory, monthOfYear(month), ndvi);
      if (infrared) {
        learnInfrared(infrared, monthOfYear(month), swir);
      }
    }
    queue.ndvi.copyWithin(0, slots * stride, waiting.length * stride);
    infrared?.queuedSwir.copyWithin(0, slots * stride, waiting.length * stride);
    infrared?.queuedNir.copyWithin(0, slots * stride, waiting.length * stride);
    queue.weeks.copyWithin(0, slots, waiting.length);
    queue.length[0] -= slots;
  }
}
