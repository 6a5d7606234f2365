import { z } from "zod";
import { Bounds, GeoJson, Outline, Text } from "../../platform/http/schemas.ts";

export const PLACE = { area_ha: z.number(), bounds: Bounds, outline: Outline.describe("Simplified, for display.") };

export const Zone = z.object({ name: z.string(), ...PLACE }).meta({ id: "Zone" });
export type Zone = z.infer<typeof Zone>;

const Sensitivity = z.enum(["low", "normal", "high"]);

export const RegionSettings = z.object({
  sensitivity: Sensitivity,
  min_area_ha: z.number().min(0).describe("The smallest patch that makes an alert."),
  objects: z.boolean().describe("Whether the imagery is segmented into objects."),
  infrared: z.boolean().describe("Whether new granules' near- and short-wave infrared is read and stored."),
});
export type RegionSettings = z.infer<typeof RegionSettings>;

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

export const RegionPath = z.object({ region: Text.describe("The region's name.") });
export const ProductChoice = Text.optional().describe("Which product, if the region has several. Default: its first.");
