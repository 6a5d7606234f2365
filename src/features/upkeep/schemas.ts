import { z } from "zod";
import { Text } from "../../platform/http/schemas.ts";

export const RetryQuery = z.strictObject({
  granule: Text.optional().describe("One granule. Default: all that failed."),
});
export const Retried = z.object({ granules: z.int(), jobs: z.int() });
export type Retried = z.infer<typeof Retried>;
