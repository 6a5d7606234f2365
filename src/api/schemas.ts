import { z } from "zod";
import { Text } from "../platform/http/schemas.ts";

export const Settings = z
  .object({
    version: z.string(),
    basemap: z
      .object({ url: z.string().describe("With {z}, {x} and {y}."), attribution: z.string().nullable() })
      .nullable(),
    token_required: z.boolean(),
    can_write: z.boolean().describe("Whether this request's token may change things."),
    local_sources: z.boolean().describe("Whether a source may be a folder on the server."),
    local_source_root: z.string().nullable().describe("Where such folders must lie. Told only to those who may write."),
    private_addresses: z.boolean().describe("Whether sources and webhooks may name private addresses."),
    max_upload_bytes: z.int(),
  })
  .meta({ id: "Settings" });
export type Settings = z.infer<typeof Settings>;

export const SessionInput = z.strictObject({ token: Text });
export type SessionInput = z.input<typeof SessionInput>;

export const Session = z.object({ can_read: z.boolean(), can_write: z.boolean() });
export type Session = z.infer<typeof Session>;

export const Health = z.object({ healthy: z.boolean(), faults: z.array(z.string()) });
export type Health = z.infer<typeof Health>;
