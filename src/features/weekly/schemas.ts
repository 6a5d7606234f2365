import { z } from "zod";
import { Day, inUrl, PAGING, Period, pageOf, Text, WeekName } from "../../platform/http/schemas.ts";
import { ProductChoice } from "../regions/schemas.ts";

const Figure = z.number().nullable();

export const AreaWeek = z
  .object({
    week: WeekName,
    start: Day.describe("The week's Monday."),
    ndvi_mean: Figure,
    pixels: z.int().describe("The clear pixels."),
    coverage: z.number().describe("The clear pixels' share of all, from 0 to 1."),
    pooled_mean: Figure,
    anomaly: Figure,
    ndvi_std: Figure,
    ndvi_p10: Figure,
    ndvi_p50: Figure,
    ndvi_p90: Figure,
    expected: Figure.describe("`ndvi_mean` minus `anomaly`. Null under cloud, and while history is short."),
    granules: z.int(),
    product: z.string(),
    nbr_mean: Figure.describe("The mean of (NIR − SWIR) ÷ (NIR + SWIR), with the 2.2 µm band."),
    nbr_pixels: z.int().describe("The clear pixels that `nbr_mean` is of."),
    ndmi_mean: Figure.describe("The same with the 1.6 µm band, where there is no 2.2 µm band."),
    ndmi_pixels: z.int().describe("The clear pixels that `ndmi_mean` is of."),
    lacks: z
      .enum(["granules", "history"])
      .nullable()
      .describe(
        "Null if the row is final. `granules`: some of the week's own imagery is not in it, so what it lacks is not cloud. `history`: its own figures " +
          "stand, but earlier weeks are still being read or computed, so what compares it with normal may change.",
      ),
  })
  .meta({ id: "AreaWeek" });
export type AreaWeek = z.infer<typeof AreaWeek>;

export const Week = AreaWeek.extend({
  flag: z.enum(["normal", "low", "high", "too-little-data"]),
  usual_spread: Figure.describe("One standard deviation of the anomaly at this time of year."),
  z_score: Figure,
  vci: Figure,
  below_normal: Figure,
  above_normal: Figure,
  zone: z.string().nullable().describe("Null for the whole region."),
}).meta({ id: "Week" });
export type Week = z.infer<typeof Week>;

export const WeekPage = pageOf(Week);
export type WeekPage = z.infer<typeof WeekPage>;

export const AreaWeekPage = pageOf(AreaWeek).extend({
  area_pixels: z.int().describe("The region's pixels that the history is of."),
  sampled: z.boolean().describe("True for a patch so large that only its fullest tiles were read."),
});
export type AreaWeekPage = z.infer<typeof AreaWeekPage>;

const TableFormat = z.enum(["json", "csv"]).default("json");
const ZoneChoice = Text.optional().describe("One zone, in place of the whole region.");
const DATES = { from: Period.optional(), to: Period.optional() };

export const AlertWeeklyQuery = z.strictObject({ ...DATES, format: TableFormat, ...PAGING });
export const AreaQuery = AlertWeeklyQuery.extend({ product: ProductChoice });
export const WeeklyQuery = AreaQuery.extend({ zone: ZoneChoice });
export const PointQuery = AreaQuery.extend({
  longitude: inUrl(z.number().min(-180).max(180)),
  latitude: inUrl(z.number().min(-90).max(90)),
});

export const ZonesQuery = z.strictObject({
  week: Period.optional().describe("A week, or a day in it. Default: the latest clear week."),
  product: ProductChoice,
  format: TableFormat,
  ...PAGING,
});

export const TrendQuery = z.strictObject({ ...DATES, zone: ZoneChoice, product: ProductChoice });

export const Season = z
  .object({
    year: z.int(),
    start: Day.nullable(),
    peak: Day.nullable(),
    end: Day.nullable(),
    length_days: z.int().nullable(),
    peak_ndvi: z.number(),
    amplitude: z.number(),
  })
  .meta({ id: "Season" });
export type Season = z.infer<typeof Season>;

export const SeasonPage = pageOf(Season);
export type SeasonPage = z.infer<typeof SeasonPage>;

export const Trend = z
  .object({
    trend: z.enum(["greening", "browning", "none", "too-little-data"]),
    slope_per_year: Figure,
    tau: Figure,
    p_value: Figure,
    adjusted_p_value: Figure,
    years: z.number(),
  })
  .meta({ id: "Trend" });
export type Trend = z.infer<typeof Trend>;
