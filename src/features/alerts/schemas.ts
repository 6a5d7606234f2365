import { z } from "zod";
import { ALERT_KINDS, ALERT_STATUSES, DIRECTIONS, REVIEWS } from "../../core/alerts/alert.ts";
import { CAUSES } from "../../core/change/cause.ts";
import {
  Bounds,
  BoxInUrl,
  Day,
  Id,
  inUrl,
  Moment,
  Outline,
  PAGING,
  Period,
  pageOf,
  someOf,
  Text,
  WeekName,
} from "../../platform/http/schemas.ts";

export const Alert = z
  .object({
    id: z.int(),
    direction: z.enum(DIRECTIONS),
    status: z.enum(ALERT_STATUSES),
    started_on: Day,
    confirmed_on: Day.nullable(),
    area_ha: z.number(),
    magnitude: z.number(),
    severity: z.int().describe("From 0 to 100."),
    kind: z.enum(ALERT_KINDS),
    zone: z.string().nullable(),
    ndvi_before: z.number(),
    ndvi_after: z.number(),
    steadiness: z.number().nullable(),
    last_seen_on: Day,
    ended_on: Day.nullable(),
    outcome: z.string().nullable(),
    longitude: z.number().nullable(),
    latitude: z.number().nullable(),
    merged_into: z.int().nullable(),
    region: z.string(),
    product: z.string(),
    review: z.enum(REVIEWS),
    review_note: z.string().nullable(),
    reviewed_at: Moment.nullable(),
    land_cover: z.string().nullable().describe("The class that most of a patch had before. Null if unknown."),
    cause: z.enum(CAUSES).describe("The likely cause."),
    part_of: z.int().nullable().describe("The alert that leads for the same event, such as a drought's spell."),
    parts: z.int().describe("How many alerts are part of this one."),
  })
  .meta({ id: "Alert" });
export type Alert = z.infer<typeof Alert>;

export const AlertPage = pageOf(Alert);
export type AlertPage = z.infer<typeof AlertPage>;

export const AlertFeature = z
  .object({ type: z.literal("Feature"), id: z.int(), geometry: Outline.nullable(), properties: Alert })
  .meta({ id: "AlertFeature" });
export type AlertFeature = z.infer<typeof AlertFeature>;

export const AlertCollection = z.object({
  type: z.literal("FeatureCollection"),
  features: z.array(AlertFeature),
  total: z.int(),
  next: z.string().nullable(),
});
export type AlertCollection = z.infer<typeof AlertCollection>;

export const ALERT_FILTERS = {
  region: Text.optional(),
  product: Text.optional().describe("Default: all."),
  zone: Text.optional().describe("Only those that lie mostly in this zone. It needs `region`."),
  kind: someOf(ALERT_KINDS).optional().describe("Any of patch, region and zone, with commas. Default: all."),
  status: someOf(ALERT_STATUSES)
    .optional()
    .describe("Any of provisional, confirmed, ended and retracted, with commas, or all. Default: all but retracted."),
  review: someOf(REVIEWS).optional().describe("Any of unreviewed, acknowledged and dismissed. Default: all."),
  direction: z.enum(DIRECTIONS).optional(),
  cause: someOf(CAUSES)
    .optional()
    .describe(`Any of ${CAUSES.join(", ")}, with commas. Default: all.`),
  notable: z
    .stringbool()
    .optional()
    .describe(
      "True gives the dashboard's default list: no patch of cropping or weather, and nothing that is part of another " +
        "alert. Unless `kind` and `review` say otherwise, it has every kind, and nothing that was dismissed.",
    ),
  part_of: Id.optional().describe("Only those that are part of the alert with this id."),
  land_cover: Text.optional().describe("Classes that the land had before, with commas; or unknown."),
  min_severity: inUrl(z.number().min(0).max(100)).optional(),
  min_area_ha: inUrl(z.number().min(0)).optional(),
  bbox: BoxInUrl.optional().describe("West,south,east,north. Only patches whose bounds meet this box."),
};

export const AlertsQuery = z.strictObject({
  ...ALERT_FILTERS,
  from: Period.optional().describe("The first start date."),
  to: Period.optional().describe("The last start date."),
  sort: z.enum(["severity", "newest", "area"]).default("severity"),
  format: z.enum(["json", "csv", "geojson"]).default("json"),
  ...PAGING,
});

export const AlertImage = z
  .object({
    week: WeekName,
    date: Day.describe("The week's last granule."),
    ndvi_mean: z.number(),
    coverage: z.number().describe("The share of the alert's area that was clear."),
    url: z.string().describe("A square PNG of NDVI, with the outline drawn on it."),
  })
  .meta({ id: "AlertImage" });
export type AlertImage = z.infer<typeof AlertImage>;

export const AlertDetail = Alert.extend({
  outline: Outline,
  bounds: Bounds,
  history: z
    .array(z.object({ status: z.enum(ALERT_STATUSES), observed_on: Day, area_ha: z.number(), recorded_at: Moment }))
    .describe("Each status that it has taken, the oldest first."),
  images: z.object({
    before: AlertImage.nullable().describe("Null if it was never clear enough."),
    after: AlertImage.nullable(),
    bounds: Bounds.describe("What the images show, in Web Mercator."),
  }),
}).meta({ id: "AlertDetail" });
export type AlertDetail = z.infer<typeof AlertDetail>;

export const ImageQuery = z.strictObject({
  week: Period.describe("A week, or a day in it."),
  map: z.enum(["ndvi", "anomaly"]).default("ndvi"),
  outline: z.stringbool().optional().describe("False leaves the outline out."),
});

export const ReviewInput = z.strictObject({ review: z.enum(["acknowledged", "dismissed"]), note: Text.optional() });
export type ReviewInput = z.input<typeof ReviewInput>;
