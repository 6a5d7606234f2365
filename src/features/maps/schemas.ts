import { z } from "zod";
import { DIRECTIONS } from "../../core/alerts/alert.ts";
import { Bounds, Day, inUrl, Period, Text, WeekName } from "../../platform/http/schemas.ts";
import { ProductChoice, RegionPath } from "../regions/schemas.ts";

export const MapKind = z.enum(["ndvi", "anomaly", "change", "nbr", "ndmi"]);
export type MapKind = z.infer<typeof MapKind>;

/** A map pixel is then under 4 cm. */
export const DEEPEST_ZOOM = 22;

export const MapPath = RegionPath.extend({ map: MapKind });
export const TilePath = MapPath.extend({
  z: inUrl(z.int().min(0).max(DEEPEST_ZOOM)),
  x: inUrl(z.int().min(0)),
  y: inUrl(z.int().min(0)),
});

export const MapQuery = z.strictObject({
  week: Period.optional().describe("A week, or a day in it. Default: the latest clear week, or for change, all time."),
  from: Period.optional(),
  to: Period.optional(),
  direction: z.enum(DIRECTIONS).optional().describe("For change. Default: loss."),
  notable: z.stringbool().optional().describe("For change. True leaves out the patches of weather and cropping."),
  product: ProductChoice,
});

export const TileQuery = MapQuery.extend({
  revision: Text.optional().describe("Ignored. It gives tiles a new URL when the data has changed."),
});

const CssColour = z.string().describe("As #rrggbb or #rrggbbaa.");

export const Legend = z
  .object({
    title: z.string(),
    stops: z
      .array(z.object({ position: z.number().describe("From 0 to 1."), label: z.string(), colour: CssColour }))
      .describe("Colours are blended between the stops, and held beyond the ends."),
    empty: z
      .object({ label: z.string(), colour: CssColour })
      .describe("Pixels of the region that have no value. Outside the region, all is transparent."),
  })
  .meta({ id: "Legend" });
export type Legend = z.infer<typeof Legend>;

export const TileJson = z
  .object({
    tilejson: z.literal("3.0.0"),
    name: z.string(),
    description: z.string(),
    scheme: z.literal("xyz"),
    tiles: z.array(z.string()),
    minzoom: z.int(),
    maxzoom: z.int(),
    bounds: Bounds.describe("TileJSON cannot cross the antimeridian, so a region that does spans all longitudes."),
    center: z.tuple([z.number(), z.number(), z.number()]),
    map: MapKind,
    product: z.string(),
    from: Day,
    to: Day,
    week: WeekName.nullable().describe("Set if the map is of one week."),
    detail_zoom: z.int().describe("Below this zoom, tiles show blocks in place of pixels."),
    legend: Legend,
    geotiff: z.string().describe("The URL of the same view's values."),
  })
  .meta({ id: "TileJson" });
export type TileJson = z.infer<typeof TileJson>;
