/** The parts that many requests and answers are made of. */
import { z } from "zod";
import { parsePeriod } from "../../core/week.ts";
import { LONGEST_TEXT, MOST_ITEMS } from "./limits.ts";

export const Day = z.iso.date();
export const Moment = z.iso.datetime();
export const WeekName = z.string().describe("An ISO 8601 week, such as 2024-W26.");

/** Postgres cannot keep a NUL, nor half of a surrogate pair. */
export const Text = z
  .string()
  .max(LONGEST_TEXT)
  .refine((text) => !/[\0\p{Cs}]/u.test(text), "It holds a character that is not text");

export const Period = z
  .string()
  .transform((text, context) => {
    const days = parsePeriod(text);
    if (!days) {
      context.addIssue("Give a date that exists, as 2024-06-30, 2024-W26, 2024-06 or 2024");
    }
    return days ?? z.NEVER;
  })
  .describe("A day, week (2024-W26), month or year. All of it is included.");

/** A number in a URL. Plain coercion would read an empty value as 0. */
export function inUrl(number: z.ZodNumber): z.ZodType<number, unknown> {
  return z.preprocess((text) => (typeof text === "string" && text.trim() !== "" ? Number(text) : text), number);
}

/** Words with commas between them, or `all`. */
export function someOf<Word extends string>(words: readonly Word[]): z.ZodType<Word[], string> {
  return z
    .string()
    .transform((text) => (text === "all" ? [...words] : text.split(",")))
    .pipe(z.array(z.enum(words, `Give one or more of ${words.join(", ")}, or all`)));
}

export const Id = inUrl(z.int().min(1));
export const IdPath = z.object({ id: Id });

export const PAGING = {
  limit: inUrl(z.int().min(1).max(MOST_ITEMS)).optional().describe("The most items on a page."),
  offset: inUrl(z.int().min(0)).optional().describe("How many items to pass over."),
};

export interface Page<Item> {
  items: Item[];
  total: number;
  next: string | null;
}

export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; total: z.ZodInt; next: z.ZodNullable<z.ZodString> }> {
  return z.object({
    items: z.array(item),
    total: z.int().describe("The items on all pages."),
    next: z.string().nullable().describe("The URL of the next page, or null on the last."),
  });
}

export const Bounds = z
  .tuple([z.number(), z.number(), z.number(), z.number()])
  .describe("West, south, east and north, in degrees. West exceeds east across the antimeridian.");
export type Bounds = z.infer<typeof Bounds>;

export const Outline = z
  .object({
    type: z.literal("MultiPolygon"),
    coordinates: z.array(z.array(z.array(z.tuple([z.number(), z.number()])))),
  })
  .meta({ id: "Outline" });
export type Outline = z.infer<typeof Outline>;

export const GeoJson = z
  .looseObject({ type: z.string() })
  .describe("A GeoJSON Polygon, MultiPolygon, Feature or FeatureCollection.");

export const Problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe("The cause and the way out, fit to show to a person."),
    errors: z
      .array(z.object({ field: z.string(), detail: z.string() }))
      .optional()
      .describe("The fields that failed validation."),
  })
  .meta({ id: "Problem" });
export type Problem = z.infer<typeof Problem>;

export const ListQuery = z.strictObject(PAGING);

const BOX_ADVICE = "Give west,south,east,north in degrees";

/** OGC API Features also allows six numbers, with the heights third and last. */
export const BoxInUrl = z
  .string()
  .transform((text) => text.split(",").map((edge) => (edge.trim() === "" ? Number.NaN : Number(edge))))
  .transform((edges) => (edges.length === 6 ? [edges[0], edges[1], edges[3], edges[4]] : edges))
  .refine((edges) => edges.length === 4 && edges.every(Number.isFinite) && edges[1] <= edges[3], BOX_ADVICE)
  .pipe(Bounds);
