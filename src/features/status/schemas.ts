import { z } from "zod";
import { Day, pageOf, WeekName } from "../../platform/http/schemas.ts";
import { GranuleCounts, Source } from "../ingest/schemas.ts";
import { PLACE, RegionSettings, Zone } from "../regions/schemas.ts";
import { Week } from "../weekly/schemas.ts";

export const Backlog = z
  .object({
    stage: z.string(),
    jobs: z.int(),
    stuck: z.int().describe("Jobs that have failed several times in a row, and are still being tried."),
    error: z.string().nullable(),
  })
  .meta({ id: "Backlog" });
export type Backlog = z.infer<typeof Backlog>;

export const Backfill = z
  .object({
    product: z.string(),
    step: z.enum(["listing", "reading", "infrared", "detecting", "finishing"]),
    done: z.int().describe("Granules while listing and reading, and tiles while detecting."),
    total: z.int().describe("While the infrared of stored granules is read, the parts that are left."),
    seconds_left: z.int().nullable().describe("Of this step, at its recent pace. Null while there is none to go by."),
  })
  .meta({ id: "Backfill" });
export type Backfill = z.infer<typeof Backfill>;

export const FailingHost = z
  .object({ host: z.string(), error: z.string(), since: z.iso.datetime(), next_try: z.iso.datetime() })
  .meta({ id: "FailingHost" });
export type FailingHost = z.infer<typeof FailingHost>;

const WORK = {
  backfills: z.array(Backfill).describe("The layers whose history is being read or computed."),
  failing_hosts: z.array(FailingHost).describe("Those that the region's work is waiting for."),
};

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
    failures: z
      .array(
        Granule.extend({
          cause: z.string(),
          next_try: z.iso
            .datetime()
            .nullable()
            .describe("Set if its files were denied, and are to be asked for again."),
        }),
      )
      .describe("The newest 200. `granules` has the full count."),
    damaged: z
      .array(
        Granule.extend({ tiles: z.int(), mending: z.boolean().describe("False if its source cannot give it again.") }),
      )
      .describe("The newest 200 whose stored records are damaged."),
    set_aside: z
      .array(z.object({ stage: z.string(), subject: z.string(), cause: z.string(), next_try: z.iso.datetime() }))
      .describe("The first 200 jobs that have ended or hung a process."),
    waiting: z.array(GranuleNote),
    warnings: z.array(GranuleNote),
    infrared: z.object({
      enabled: z.boolean().describe("Whether the infrared of new granules is read."),
      granules: z
        .object({
          nbr: z.int(),
          ndmi: z.int(),
          no_short_wave: z.int().describe("Their source lists no short-wave band, or no near infrared."),
          unread: z.int().describe("Stored with NDVI alone."),
          faulty: z.int().describe("A band beyond NDVI could not be used. Their NDVI is whole."),
        })
        .describe("Of the stored granules that have a clear pixel."),
      faults: z.array(GranuleNote).describe("The newest 200."),
    }),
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
        gaps: z
          .array(z.object({ from: Day, to: Day, weeks: z.int() }))
          .describe("The stretches in the middle of the history that have no imagery."),
      }),
    ),
    backlog: z.array(Backlog),
    ...WORK,
  })
  .meta({ id: "RegionStatus" });
export type RegionStatus = z.infer<typeof RegionStatus>;

export const Pipeline = pageOf(RegionStatus).extend({
  granules: GranuleCounts.describe("In all regions."),
  backlog: z.array(Backlog).describe("In all regions."),
});
export type Pipeline = z.infer<typeof Pipeline>;

const AlertCounts = z.object({
  total: z.int(),
  provisional: z.int(),
  confirmed: z.int(),
  losses: z.int(),
  unreviewed: z.int(),
  top_severity: z.int().nullable(),
});

export const RegionSummary = z
  .object({
    name: z.string(),
    simulated: z.boolean().describe("Its imagery is simulated, which must be said wherever it is shown."),
    area_ha: z.number(),
    product: z.string().nullable().describe("The product of `latest` and `sparkline`: the region's first."),
    latest: Week.nullable().describe("The latest clear week."),
    sparkline: z
      .array(Week.pick({ week: true, start: true, ndvi_mean: true, expected: true, flag: true }))
      .describe("The clear weeks in the year up to `latest`."),
    open_alerts: AlertCounts.describe(
      "Alerts of any kind and product that are provisional or confirmed, and not dismissed.",
    ),
    notable_alerts: AlertCounts.describe(
      "Those of the open alerts that are notable. The dashboard shows these counts.",
    ),
    watching: z.boolean().describe("False while there is too little history, which is not the same as no change."),
    note: z.string().nullable().describe("What is missing while `watching` is false."),
    newest_granule: Day.nullable(),
    age_days: z.int().nullable().describe("The days since `newest_granule`."),
    stale: z.boolean().describe("One of its sources is stale."),
    source_error: z.string().nullable().describe("Why the last poll of one of its sources failed."),
    granules: GranuleCounts,
    backlog_jobs: z.int().describe("Unfinished jobs, other than polls. Results may change while there are any."),
    stuck_jobs: z.int().describe("Those among them that keep failing, or are set aside."),
    damaged_granules: z.int().describe("Granules whose stored records are damaged, counted up to 200."),
    ...WORK,
  })
  .meta({ id: "RegionSummary" });
export type RegionSummary = z.infer<typeof RegionSummary>;

export const RegionPage = pageOf(RegionSummary);
export type RegionPage = z.infer<typeof RegionPage>;

export const Region = RegionSummary.extend({
  ...PLACE,
  settings: RegionSettings,
  zone_field: z.string().nullable(),
  zones: z.array(Zone),
  products: z
    .array(z.object({ id: z.string(), title: z.string(), pixel_m: z.number(), latest_clear_week: WeekName.nullable() }))
    .describe("Those with processed imagery. The first is the default."),
  status: RegionStatus,
}).meta({ id: "Region" });
export type Region = z.infer<typeof Region>;

/** The data of each server-sent event named `region`. */
export const RegionEvent = z
  .object({
    region: z.string(),
    changes: z.array(z.enum(["added", "removed", "settings", "data", "alerts", "objects", "progress"])),
  })
  .meta({ id: "RegionEvent" });
export type RegionEvent = z.infer<typeof RegionEvent>;
