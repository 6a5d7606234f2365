import { z } from "zod";
import { InputError } from "../errors.ts";
import { compareText } from "./copies.ts";
import { faultOfPattern, ownNaming } from "./own-naming.ts";
import { type Encoding, type Product, type QualityRule, type QualityTest, SPECTRAL_ROLES } from "./product.ts";
import { PRODUCTS } from "./table.ts";

const layer = z.string().regex(/^[^/\\]{1,100}$/, "must be part of a file's name");
const bandNumber = z.int().min(1, "bands are counted from 1");
const bit = z.int().min(0).max(15, "a QA value has bits 0 to 15");
const qaValues = z.array(z.int().min(-32768).max(65535)).min(1);
const place = { layer: layer.optional(), band: bandNumber.optional() };

const band = z.union(
  [bandNumber.transform((band) => ({ band })), layer.transform((layer) => ({ layer })), z.strictObject(place)],
  'must be a band number from 1, the text that stands for {layer}, or {"layer": …, "band": …}',
);

const rule = z
  .strictObject({
    ...place,
    unsetBits: z.array(bit).min(1).optional(),
    bits: z.tuple([bit, bit]).optional(),
    oneOf: qaValues.optional(),
    noneOf: qaValues.optional(),
  })
  .refine(({ layer, band }) => layer ?? band, 'needs a "layer" or a "band"')
  .refine(({ unsetBits, bits, oneOf, noneOf }) => oneOf ?? noneOf ?? (!bits && unsetBits), {
    error: 'needs "oneOf", "noneOf", or "unsetBits" without "bits"',
  })
  .refine(
    ({ bits, oneOf = [], noneOf = [] }) =>
      !bits ||
      [...oneOf, ...noneOf].every((value) => value >= 0 && value < 2 ** (bits[1] - bits[0] + 1) && bits[0] <= bits[1]),
    'has values that its "bits", given as [first, last], cannot hold',
  );

const description = z.strictObject({
  id: z
    .string()
    .regex(/^[a-z][a-z0-9-]{0,39}$/, "must be up to 40 small letters, digits and hyphens")
    .refine((id) => PRODUCTS.every((product) => product.id !== id), "is that of a built-in product: choose another"),
  title: z.string().min(1).max(200).optional(),
  revisitDays: z.number().positive().max(366).default(7),
  files: z.string().max(255),
  bands: z
    .partialRecord(z.enum([...SPECTRAL_ROLES, "ndvi"]), band)
    .refine(({ red, nir, ndvi }) => ndvi ?? (red && nir), 'needs "red" and "nir", or "ndvi"'),
  scale: z.number().positive().default(1),
  offset: z.number().default(0),
  nodata: z.number().nullish(),
  quality: z.array(rule).max(16).default([]),
});

type Place = { layer?: string; band?: number };

function qualityRule({ unsetBits = [], bits, oneOf, noneOf }: z.infer<typeof rule>, at: number): QualityRule {
  const tests = unsetBits.map((each): QualityTest => ({ bits: [each, each], oneOf: [0] }));
  const values = { ...(bits && { bits }), ...(oneOf && { oneOf }), ...(noneOf && { noneOf }) };
  return { role: `quality${at + 1}`, tests: oneOf || noneOf ? [...tests, values] : tests };
}

function faultOfPlaces(files: string, places: [string, Place][]): string | undefined {
  const layered = files.includes("{layer}");
  const odd = places.find(([, { layer }]) => (layer !== undefined) !== layered);
  if (odd) {
    return `${odd[0]} ${layered ? 'needs a "layer", since "files" has' : 'names a layer, but "files" has no'} {layer}`;
  }
  const keys = places.map(([, { layer = "", band = 1 }]) => `${layer.toLowerCase()}/${band}`);
  const twice = places.find(([role], at) => !role.startsWith("quality") && keys.indexOf(keys[at]) < at);
  return twice && `${twice[0]} is the same band as another`;
}

/** A product from a user's description of it. `origin`, such as the file's path, starts every message. */
export function parseProduct(json: unknown, origin: string): Product {
  const refusal = (cause: string): InputError =>
    new InputError(`${origin} does not describe a product: ${cause}. See docs/products.md for examples.`);
  const parsed = description.safeParse(json, {
    error: ({ input }) => (input === undefined ? "is missing" : undefined),
  });
  if (!parsed.success) {
    const faults = parsed.error.issues.map(({ path, message }) =>
      path.length > 0 ? `"${path.join(".")}": ${message}` : message,
    );
    throw refusal(faults.slice(0, 3).join("; ").slice(0, 500));
  }
  const { id, title, revisitDays, files, bands, scale, offset, nodata, quality } = parsed.data;
  const rules = quality.map(qualityRule);
  const places: [string, Place][] = [
    // The order of the keys in the file must not make it another product.
    ...Object.entries(bands).sort(([one], [other]) => compareText(one, other)),
    ...quality.map((each, at): [string, Place] => [rules[at].role, each]),
  ];
  const wrongPattern = faultOfPattern(files);
  const fault = wrongPattern ? `"files" ${wrongPattern}` : faultOfPlaces(files, places);
  if (fault) {
    throw refusal(fault);
  }
  const layers = new Map<string, string[]>();
  for (const [role, { layer = "" }] of places) {
    const known = [...layers.keys()].find((other) => other.toLowerCase() === layer.toLowerCase()) ?? layer;
    layers.set(known, [...(layers.get(known) ?? []), role]);
  }
  const { naming, exampleName } = ownNaming(files, Object.fromEntries(layers));
  const encoding: Encoding = typeof nodata === "number" ? { scale, offset, fill: nodata } : { scale, offset };
  return {
    id,
    title: title ?? id,
    exampleName,
    revisitDays,
    namings: [naming],
    reflectance: encoding,
    ...(bands.ndvi && { ndvi: encoding }),
    quality: rules,
    bands: Object.fromEntries(places.map(([role, { band = 1 }]) => [role, band - 1])),
  };
}
