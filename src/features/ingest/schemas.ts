import { z } from "zod";
import { Day, Moment, Period, pageOf, Text } from "../../platform/http/schemas.ts";

export const SourceInput = z.strictObject({
  location: Text.min(1).describe("A preset's name, a URL, or a folder under the root that the operator allows."),
  product: Text.optional().describe("Take only this product."),
  from: Period.optional(),
  to: Period.optional(),
  schedule: Text.optional().describe("When to look for new granules: a cron expression, in UTC."),
  requester_pays: z.boolean().optional().describe("Pay Amazon for the reads, if the operator allows it."),
  check: z.boolean().default(true).describe("False takes a source that has nothing over the region yet."),
});
export type SourceInput = z.input<typeof SourceInput>;

export const Polled = z.object({ sources: z.int() });
export type Polled = z.infer<typeof Polled>;

export const SourcePreset = z
  .object({
    name: z.string().describe("What to give as a source's `location`."),
    title: z.string(),
    product: z.string(),
    resolution: z.string(),
    note: z.string(),
  })
  .meta({ id: "SourcePreset" });
export type SourcePreset = z.infer<typeof SourcePreset>;

export const SourcePresetPage = pageOf(SourcePreset);
export type SourcePresetPage = z.infer<typeof SourcePresetPage>;

export const GranuleCounts = z
  .object({
    done: z.int(),
    pending: z.int(),
    failed: z.int(),
    waiting: z.int().describe("Some of their files have not arrived."),
    outside: z.int().describe("They do not overlap the region."),
    superseded: z.int().describe("A later processing has replaced them."),
  })
  .meta({ id: "GranuleCounts" });
export type GranuleCounts = z.infer<typeof GranuleCounts>;

export const Source = z
  .object({
    id: z.int(),
    location: z.string(),
    product: z.string().nullable(),
    from: Day.nullable(),
    to: Day.nullable(),
    schedule: z.string(),
    polled_at: Moment.nullable(),
    error: z.string().nullable().describe("Why the last poll failed."),
    newest_granule: Day.nullable(),
    age_days: z.int().nullable(),
    stale: z.boolean().describe("It has had nothing new for far longer than its product's revisit."),
  })
  .meta({ id: "Source" });
export type Source = z.infer<typeof Source>;
