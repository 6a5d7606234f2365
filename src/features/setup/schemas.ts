import { z } from "zod";
import { Day, Text } from "../../platform/http/schemas.ts";
import { SourceInput } from "../ingest/schemas.ts";
import { BoundaryInput, RegionSettings } from "../regions/schemas.ts";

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
