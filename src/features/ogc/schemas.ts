/** OGC API Features, Part 1: Core. Its names are the standard's. */
import { z } from "zod";
import { dayOfTime, parseDay } from "../../core/week.ts";
import { MOST_ITEMS, USUAL_ITEMS } from "../../platform/http/limits.ts";
import { BoxInUrl, inUrl, Outline, PAGING } from "../../platform/http/schemas.ts";
import { ALERT_FILTERS, AlertFeature } from "../alerts/schemas.ts";

export const Link = z
  .object({ href: z.string(), rel: z.string(), type: z.string(), title: z.string().optional() })
  .meta({ id: "Link" });
export type Link = z.infer<typeof Link>;

const links = z.array(Link);

export const Landing = z.object({ title: z.string(), description: z.string(), links });
export const Conformance = z.object({ conformsTo: z.array(z.string()) });

export const Collection = z
  .object({
    id: z.string(),
    title: z.string(),
    description: z.string(),
    itemType: z.literal("feature"),
    extent: z.object({ spatial: z.object({ bbox: z.array(z.array(z.number())), crs: z.string() }) }).optional(),
    links,
  })
  .meta({ id: "Collection" });
export type Collection = z.infer<typeof Collection>;

export const Collections = z.object({ collections: z.array(Collection), links });

export const RegionFeature = z
  .object({
    type: z.literal("Feature"),
    id: z.int(),
    geometry: Outline,
    properties: z.object({ name: z.string(), area_ha: z.number(), simulated: z.boolean() }),
  })
  .meta({ id: "RegionFeature" });
export type RegionFeature = z.infer<typeof RegionFeature>;

const ITEMS = { type: z.literal("FeatureCollection"), numberMatched: z.int(), numberReturned: z.int(), links };
export const AlertItems = z.object({ ...ITEMS, features: z.array(AlertFeature) });
export const RegionItems = z.object({ ...ITEMS, features: z.array(RegionFeature) });
export const AlertItem = AlertFeature.extend({ links });
export const RegionItem = RegionFeature.extend({ links });

/** Null is an open end, and undefined is no date. */
function dayOf(text: string): string | null | undefined {
  if (text === "" || text === "..") {
    return null;
  }
  const moment = z.iso.datetime({ offset: true }).safeParse(text.toUpperCase());
  return parseDay(moment.success ? dayOfTime(Date.parse(moment.data)) : text);
}

const Datetime = z.string().transform((text, context) => {
  const days = text.split("/").map(dayOf);
  const [from, to = from] = days;
  if (days.length > 2 || days.includes(undefined) || !(from || to) || (from && to && from > to)) {
    context.addIssue("Give a date or time, or an interval such as 2024-01-01/2024-06-30 or 2024-01-01/..");
  }
  return { from: from ?? undefined, to: to ?? undefined };
});

export const FormatQuery = z.strictObject({ f: z.enum(["json", "geojson"]).optional() });

export const ItemsQuery = FormatQuery.extend({
  // The standard has a larger limit cut down, not refused.
  limit: inUrl(z.int().min(1).meta({ maximum: MOST_ITEMS }))
    .default(USUAL_ITEMS)
    .meta({ default: USUAL_ITEMS }),
  offset: PAGING.offset,
  bbox: BoxInUrl.optional().describe("West,south,east,north."),
  datetime: Datetime.optional().describe("The date on which an alert started. Regions have no date."),
});

export const AlertItemsQuery = ItemsQuery.extend({
  ...ALERT_FILTERS,
  kind: ALERT_FILTERS.kind.describe(
    "Any of patch, region and zone, with commas. Default: patch, or all with `notable` or `part_of`.",
  ),
});
