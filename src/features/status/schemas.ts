import { z } from "zod";
import { Day, Moment, pageOf } from "../../platform/http/schemas.ts";

export const Sensitivity = z.enum(["low", "normal", "high"]);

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

export const Backlog = z
  .object({
    stage: z.string(),
    jobs: z.int(),
    stuck: z.int().describe("Jobs that have failed several times in a row, and are still being tried."),
    error: z.string().nullable(),
  })
  .meta({ id: "Backlog" });
export type Backlog = z.infer<typeof Backlog>;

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

const Granule = z.object({ granule: z.string(), product: z.string(), date: Day });
const GranuleNote = Granule.extend({ note: z.string() });

export const RegionStatus = z
  .object({
    region: z.string(),
    simulated: z.boolean(),
    area_ha: z.number(),
    zones: z.int(),
    sensitivity: z.string(),
    min_area_ha: z.number(),
    granules: GranuleCounts,
    failures: z.array(Granule.extend({ cause: z.string() })).describe("The newest 200. `granules` has the full count."),
    waiting: z.array(GranuleNote),
    warnings: z.array(GranuleNote),
    sources: z.array(Source),
    layers: z.array(
      z.object({
        product: z.string(),
        pixels: z.int(),
        weeks: z.int().describe("Weeks with a clear pixel."),
        first_day: Day.nullable(),
        last_day: Day.nullable(),
        watching: z.boolean().describe("False while there is too little history, which is not the same as no change."),
        note: z.string().nullable().describe("What is missing while `watching` is false."),
      }),
    ),
    backlog: z.array(Backlog),
  })
  .meta({ id: "RegionStatus" });
export type RegionStatus = z.infer<typeof RegionStatus>;

export const Pipeline = pageOf(RegionStatus).extend({
  granules: GranuleCounts.describe("In all regions."),
  backlog: z.array(Backlog).describe("In all regions."),
});
export type Pipeline = z.infer<typeof Pipeline>;
