/** The parts of STAC 1.0 and 1.1 that are read. A field that is of no use here may be as wrong as it likes. */
import { z } from "zod";
import { InputError } from "../../core/errors.ts";
import { jsonOf } from "../net/document.ts";
import type { Listing } from "./links.ts";

const fields = z.record(z.string(), z.unknown());

function optional<Schema extends z.ZodType>(schema: Schema): z.ZodCatch<z.ZodOptional<Schema>> {
  return schema.optional().catch(undefined);
}

const link = z.object({
  rel: optional(z.string()),
  href: z.string().catch(""),
  method: optional(z.string()),
  headers: optional(z.record(z.string(), z.union([z.string(), z.array(z.string())]))),
  body: optional(fields),
  merge: optional(z.boolean()),
});

const asset = z.looseObject({
  href: z.string().catch(""),
  alternate: optional(z.object({ s3: z.looseObject({ href: z.string() }) })),
  bands: optional(z.array(fields)),
  "raster:bands": optional(z.array(fields)),
  "eo:bands": optional(z.array(fields)),
});

const item = z.object({
  id: z.coerce.string().catch(""),
  collection: optional(z.string()),
  bbox: optional(z.array(z.number())),
  properties: fields.catch({}),
  assets: z.record(z.string(), asset.catch({ href: "" })).catch({}),
  links: z.array(link).catch([]),
});

const document = item.extend({
  type: optional(z.string()),
  // Links that cannot be read might hide a next page, so they are not passed over.
  links: z
    .array(link)
    .nullish()
    .transform((links) => links ?? []),
  features: z.array(item).optional(),
  numberMatched: optional(z.number()),
  context: optional(z.object({ matched: z.number() })),
  extent: optional(z.object({ spatial: z.object({ bbox: z.array(z.array(z.number())) }) })),
});

export type StacLink = z.infer<typeof link>;
export type StacAsset = z.infer<typeof asset>;
export type StacItem = z.infer<typeof item>;

/** An item, a page of items, a collection or a catalog. */
export type StacDocument = z.infer<typeof document> & { listing: Listing };

export function parseStac(listing: Listing): StacDocument {
  const parsed = document.safeParse(jsonOf(listing)).data;
  if (!parsed || !(parsed.features || parsed.type === "Feature" || parsed.links.length > 0)) {
    throw new InputError(
      `${listing.name} is not a STAC document: it may be an error or login page, or cut short. Check the address.`,
    );
  }
  return { ...parsed, listing };
}

export function linksOf({ links }: { links: StacLink[] }, ...relations: string[]): StacLink[] {
  return links.filter(({ rel = "", href }) => href !== "" && relations.includes(rel));
}
