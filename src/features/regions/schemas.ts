import { z } from "zod";
import { Bounds, Day, GeoJson, Outline, PAGING, Period, pageOf, Text, WeekName } from "../../platform/http/schemas.ts";
import { GranuleCounts, RegionStatus, Sensitivity } from "../status/schemas.ts";
import { Week } from "../weekly/schemas.ts";

export const ListQuery = z.strictObject(PAGING);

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
    open_alerts: z
      .object({
        total: z.int(),
        provisional: z.int(),
        confirmed: z.int(),
        losses: z.int(),
        unreviewed: z.int(),
        top_severity: z.int().nullable(),
      })
      .describe("Alerts of any kind and product that are provisional or confirmed, and not dismissed."),
    watching: z.boolean().describe("False while there is too little history, which is not the same as no change."),
    note: z.string().nullable().describe("What is missing while `watching` is false."),
    newest_granule: Day.nullable(),
    age_days: z.int().nullable().describe("The days since `newest_granule`."),
    stale: z.boolean().describe("One of its sources is stale."),
    source_error: z.string().nullable().describe("Why the last poll of one of its sources failed."),
    granules: GranuleCounts,
    backlog_jobs: z.int().describe("Unfinished jobs, other than polls. Results may change while there are any."),
  })
  .meta({ id: "RegionSummary" });
export type RegionSummary = z.infer<typeof RegionSummary>;

export const RegionPage = pageOf(RegionSummary);
export type RegionPage = z.infer<typeof RegionPage>;

const PLACE = { area_ha: z.number(), bounds: Bounds, outline: Outline.describe("Simplified, for display.") };

export const Zone = z.object({ name: z.string(), ...PLACE }).meta({ id: "Zone" });
export type Zone = z.infer<typeof Zone>;

export const RegionSettings = z.object({
  sensitivity: Sensitivity,
  min_area_ha: z.number().min(0).describe("The smallest patch that makes an alert."),
  objects: z.boolean().describe("Whether the imagery is segmented into objects."),
});
export type RegionSettings = z.infer<typeof RegionSettings>;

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

export const BoundaryInput = z
  .strictObject({
    geojson: GeoJson.optional(),
    file: z
      .strictObject({ name: Text.min(1), base64: z.string() })
      .optional()
      .describe("GeoJSON, a zipped Shapefile, KML, KMZ, GeoPackage or WKT."),
    zone_field: Text.optional().describe("Split the region into zones by this attribute."),
    layer: Text.optional().describe("The layer to take from a file that has several."),
    crs: Text.optional().describe("The projection, such as EPSG:32648, if the file names none."),
    encoding: Text.optional().describe("The code page, such as windows-1250, if the file names none."),
  })
  .refine(({ geojson, file }) => (geojson === undefined) !== (file === undefined), "Give either geojson or file");
export type BoundaryInput = z.input<typeof BoundaryInput>;

export const BoundaryPreview = z
  .object({
    ...PLACE,
    fields: z.array(z.string()).describe("The attributes that could serve as `zone_field`."),
    zones: z.array(Zone),
    warnings: z.array(z.string()),
  })
  .meta({ id: "BoundaryPreview" });
export type BoundaryPreview = z.infer<typeof BoundaryPreview>;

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

export const SettingsInput = z.strictObject(RegionSettings.shape).partial();
export type SettingsInput = z.input<typeof SettingsInput>;

export const RegionInput = z.strictObject({
  name: Text,
  boundary: BoundaryInput,
  source: SourceInput,
  settings: SettingsInput.optional(),
});
export type RegionInput = z.input<typeof RegionInput>;

export const Added = z
  .object({
    region: z.string(),
    source_id: z.int(),
    found: z
      .object({
        sample: z.boolean().describe("Only the start of the listing was read, so the source may hold far more."),
        granules: z.int(),
        first: Day,
        last: Day,
        products: z.array(z.string()),
      })
      .nullable()
      .describe("What the check of the source saw. Null if it was not checked."),
    warnings: z.array(z.string()),
  })
  .meta({ id: "Added" });
export type Added = z.infer<typeof Added>;

export const RetryQuery = z.strictObject({
  granule: Text.optional().describe("One granule. Default: all that failed."),
});
export const Retried = z.object({ granules: z.int(), jobs: z.int() });
export type Retried = z.infer<typeof Retried>;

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
