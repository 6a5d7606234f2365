import { z } from "zod";
import { LONGEST_CLASS } from "../../core/objects/limits.ts";
import {
  BoxInUrl,
  Day,
  Id,
  inUrl,
  Moment,
  Outline,
  PAGING,
  Period,
  pageOf,
  Text,
  WeekName,
} from "../../platform/http/schemas.ts";
import { ProductChoice, RegionPath } from "../regions/schemas.ts";

const Year = z.int().min(1000).max(9999);
const Longitude = z.number().min(-180).max(180);
const Latitude = z.number().min(-90).max(90);

const IN_YEAR = { product: ProductChoice, year: inUrl(Year).optional().describe("Default: the latest.") };

export const ProductQuery = z.strictObject({ product: ProductChoice });

export const LandObject = z
  .object({
    id: z.string().describe("Year, tile and number. It changes when a better view arrives."),
    year: z.int(),
    date: Day,
    area_ha: z.number(),
    longitude: z.number(),
    latitude: z.number(),
    cut: z.boolean(),
    class: z.string().nullable(),
    probability: z.number().nullable(),
  })
  .catchall(z.union([z.number(), z.string(), z.boolean(), z.null()]))
  .describe("Its features follow, by their names.")
  .meta({ id: "LandObject" });
export type LandObject = z.infer<typeof LandObject>;

export const ObjectPage = pageOf(LandObject);
export type ObjectPage = z.infer<typeof ObjectPage>;

const ObjectFeature = z.object({
  type: z.literal("Feature"),
  id: z.string(),
  geometry: Outline,
  properties: LandObject,
});

export const ObjectCollection = z.object({
  type: z.literal("FeatureCollection"),
  features: z.array(ObjectFeature),
  total: z.int(),
  next: z.string().nullable(),
});
export type ObjectCollection = z.infer<typeof ObjectCollection>;

export const ObjectsQuery = z.strictObject({
  ...IN_YEAR,
  bbox: BoxInUrl.optional().describe("West,south,east,north. Only objects whose bounds meet this box."),
  class: Text.optional(),
  features: Text.optional().describe("The features to give, with commas. Default: all."),
  sort: z.enum(["id", "area", "shuffled"]).default("id").describe("The start of a shuffled list is a fair sample."),
  format: z.enum(["json", "csv", "geojson"]).default("json"),
  ...PAGING,
});

export const Label = z
  .object({ id: z.int(), year: z.int(), longitude: z.number(), latitude: z.number(), class: z.string() })
  .meta({ id: "Label" });
export type Label = z.infer<typeof Label>;

export const LabelPage = pageOf(Label);
export type LabelPage = z.infer<typeof LabelPage>;

export const LabelCollection = z.object({
  type: z.literal("FeatureCollection"),
  features: z.array(
    z.object({
      type: z.literal("Feature"),
      geometry: z.object({ type: z.literal("Point"), coordinates: z.array(z.number()) }),
      properties: Label,
    }),
  ),
});
export type LabelCollection = z.infer<typeof LabelCollection>;

export const LabelsQuery = z.strictObject({
  year: inUrl(Year).optional().describe("Default: all."),
  format: z.enum(["json", "csv", "geojson"]).default("json"),
  ...PAGING,
});

export const LabelInput = z.strictObject({
  year: Year,
  longitude: Longitude,
  latitude: Latitude,
  class: Text.pipe(z.string().trim().min(1).max(LONGEST_CLASS)),
});
export const LabelPath = RegionPath.extend({ id: Id });

export const ObjectAtQuery = z.strictObject({ ...IN_YEAR, longitude: inUrl(Longitude), latitude: inUrl(Latitude) });

export const ObjectAt = z.object({
  object: ObjectFeature.nullable().describe("Null outside the region, on water, and where nothing was seen clear."),
  labels: z.array(Label).describe("The labels that lie on it."),
});
export type ObjectAt = z.infer<typeof ObjectAt>;

export const ObjectPath = RegionPath.extend({ id: Text.describe("Such as 2024-3-17.") });

export const ObjectWeeksQuery = z.strictObject({
  product: ProductChoice,
  from: Period.optional(),
  to: Period.optional(),
  format: z.enum(["json", "csv"]).default("json"),
  ...PAGING,
});

export const ObjectWeekPage = pageOf(
  z.object({ week: WeekName, start: Day, ndvi_mean: z.number().nullable(), pixels: z.int(), coverage: z.number() }),
);
export type ObjectWeekPage = z.infer<typeof ObjectWeekPage>;

export const ClassesQuery = z.strictObject({
  ...IN_YEAR,
  feature: Text.default("ndvi").describe("A feature, or area_ha."),
  format: z.enum(["json", "csv"]).default("json"),
});

const Figure = z.number().nullable();

export const ClassPage = pageOf(
  z.object({
    class: z.string().nullable().describe("Null for the objects that have none."),
    objects: z.int(),
    hectares: z.number(),
    count: z.int().describe("The objects that have the feature. Each counts once, whatever its size."),
    sum: Figure,
    mean: Figure,
    min: Figure,
    max: Figure,
  }),
);
export type ClassPage = z.infer<typeof ClassPage>;

const Report = z.object({
  method: z.string(),
  folds: z.int(),
  seed: z.int(),
  scores: z.object({
    examples: z.int(),
    accuracy: z.number(),
    f1: z.number(),
    classes: z.array(
      z.object({ name: z.string(), examples: z.int(), precision: z.number(), recall: z.number(), f1: z.number() }),
    ),
    confusion: z.array(z.array(z.int())).describe("Rows are labels, and columns predictions."),
  }),
  depth: z.int().optional(),
  depths: z.array(z.object({ depth: z.int(), accuracy: z.number(), f1: z.number() })),
  importance: z.array(z.object({ feature: z.string(), share: z.number() })),
  warnings: z.array(z.string()),
});

export const RegionModel = z
  .object({
    digest: z.string(),
    method: z.enum(["tree", "forest"]),
    classes: z.array(z.string()),
    origin: z.string().describe("What it was learned from, or the name of its file."),
    given_at: Moment,
    report: Report.nullable().describe("Null for a model that was trained elsewhere."),
    rules: z.array(z.string()).describe("Empty for a forest."),
  })
  .meta({ id: "RegionModel" });
export type RegionModel = z.infer<typeof RegionModel>;

export const LandCover = z.object({
  years: z.array(z.int()).describe("Those that have objects, ascending."),
  features: z.array(z.string()),
  pending: z.int().describe("The tiles and years that are still to be segmented or classified."),
  labels: z.array(z.object({ class: z.string(), count: z.int() })).describe("Of all years."),
  model: RegionModel.nullable(),
});
export type LandCover = z.infer<typeof LandCover>;

export const TrainInput = z.strictObject({
  method: z.enum(["tree", "forest"]).default("tree"),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .optional(),
});

export const ModelFile = z.looseObject({ format: z.string() }).describe("What `leafwatch train` writes.");

export const ClassNames = z.object({ classes: z.array(z.string()) });
export type ClassNames = z.infer<typeof ClassNames>;
