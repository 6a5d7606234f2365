import { z } from "zod";
import { Period, Text } from "../../platform/http/schemas.ts";

export const RetryQuery = z.strictObject({
  granule: Text.optional().describe("One granule. Default: all that failed."),
});
export const Retried = z.object({ granules: z.int(), jobs: z.int() });
export type Retried = z.infer<typeof Retried>;

export const InfraredQuery = z.strictObject({ from: Period.optional(), to: Period.optional() });
export const InfraredQueued = z.object({ granules: z.int() });
export type InfraredQueued = z.infer<typeof InfraredQueued>;
