import { type Day, dayOfYear, parseDay } from "../week.ts";
import type { Asset, Granule } from "./granule.ts";
import { baselineOffset } from "./offset.ts";
import type { Naming, Product } from "./product.ts";

/** What a file's name says of it. */
export interface NamedFile extends Omit<Granule, "assets" | "product"> {
  product: Product;
  asset: Asset;
  folder: string;
  roles: string[];
  /** HDF and JPEG 2000 are recognised only so that their granule can fail with a word on how to convert them. */
  readable: boolean;
  /** The acquisition as it would be written if the name gave no place. */
  placeless: string;
}

type Groups = Record<string, string | undefined>;

interface Matcher {
  product: Product;
  naming: Naming;
  pattern: RegExp;
  folders: RegExp[];
  layers: Map<string, string[]>;
}

const EXTENSION = /\.(?:(?<tiff>g?tiff?|geotiff?)|(?<hdf>hdf)|jp2)$/i;

/** No file system allows more, and patterns with wildcards slow down on long text. */
const LONGEST_NAME = 255;

/** Landsat 1 flew in 1972: digits outside these years are some other number. */
const YEARS = { first: 1970, last: 2199 };

/** The layers of an HDF file have spaces in their names, which some converters keep. */
function layerKey(layer: string): string {
  return layer.toLowerCase().replaceAll(" ", "_");
}

/** A catalog's names are read item by item, and making the matchers costs more than reading an item. */
const madeMatchers = new WeakMap<Product, Matcher[]>();

function matchersOf(product: Product): Matcher[] {
  const matchers = madeMatchers.get(product) ?? makeMatchers(product);
  madeMatchers.set(product, matchers);
  return matchers;
}

function makeMatchers(product: Product): Matcher[] {
  return product.namings.map((naming) => ({
    product,
    naming,
    pattern: new RegExp(`^(?<stem>${naming.pattern})$`, "i"),
    folders: (naming.folders ?? []).map((folder) => new RegExp(folder, "i")),
    layers: new Map(Object.entries(naming.layers).map(([layer, roles]) => [layerKey(layer), [roles].flat()])),
  }));
}

function plainPath(href: string): string {
  if (!/^(?:https?|file):\/\//i.test(href)) {
    return href.replaceAll("\\", "/");
  }
  const [path] = href.split(/[?#]/, 1);
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** Each template, cut into text, separator, group, text and so on. */
const templates = new Map<string, string[]>();

/** A group that is absent takes the separator before it along. */
function fill(template: string, groups: Groups): string {
  const pieces = templates.get(template) ?? template.split(/([._]?)\{(\w+)\}/);
  templates.set(template, pieces);
  let text = pieces[0];
  for (let at = 1; at < pieces.length; at += 3) {
    const value = groups[pieces[at + 1]];
    text += (value ? (text && pieces[at]) + value : "") + pieces[at + 2];
  }
  return text;
}

function dayOf({ year, month, day, ordinal }: Groups): Day | undefined {
  if (!(Number(year) >= YEARS.first && Number(year) <= YEARS.last)) {
    return undefined;
  }
  return ordinal ? dayOfYear(Number(year), Number(ordinal)) : parseDay(`${year}-${month}-${day}`);
}

type Identity = Pick<NamedFile, "name" | "acquisition" | "placeless" | "version" | "day">;

function identify(naming: Naming, name: string, groups: Groups): Identity | undefined {
  const day = dayOf(groups);
  if (!day) {
    return undefined;
  }
  const platform = fill(naming.platform ?? "{platform}", groups).toUpperCase();
  const place = fill(naming.place ?? "{place}", groups).toUpperCase();
  return {
    name,
    acquisition: [platform, place, day, groups.time].filter(Boolean).join("/"),
    placeless: `${platform}/${day}`,
    version: fill(naming.version, groups),
    day,
  };
}

/** A function that reads a file's name. The first of the products whose naming fits takes the file. */
export function nameReader(products: Product[]): (asset: Asset) => NamedFile | undefined {
  const matchers = products.flatMap(matchersOf);
  // Dates are slow to check, and a granule's files all give the same answer.
  const identities = new Map<string, Identity | undefined>();
  return (asset) => {
    const path = plainPath(asset.href);
    const start = path.lastIndexOf("/") + 1;
    const extension = EXTENSION.exec(path);
    if (!extension || path.length - start > LONGEST_NAME) {
      return undefined;
    }
    const folder = path.slice(0, Math.max(0, start - 1));
    const stem = path.slice(start, extension.index);
    for (const { product, naming, pattern, folders, layers } of matchers) {
      const groups: Groups | undefined = pattern.exec(stem)?.groups;
      if (!groups) {
        continue;
      }
      for (const inFolder of folders) {
        Object.assign(groups, inFolder.exec(folder)?.groups);
      }
      const holdsAll = extension.groups?.hdf && !groups.layer;
      const roles = holdsAll ? [...new Set([...layers.values()].flat())] : layers.get(layerKey(groups.layer ?? ""));
      const name = fill(naming.name, groups);
      const key = `${product.id}\n${name}`;
      const identity = roles && (identities.get(key) ?? identify(naming, name, groups));
      if (identity) {
        identities.set(key, identity);
        const offset = groups.baseline ? baselineOffset(product, Number(groups.baseline) / 100) : undefined;
        const placed = offset === undefined ? asset : { offset, ...asset };
        return { product, asset: placed, folder, roles, readable: Boolean(extension.groups?.tiff), ...identity };
      }
    }
    return undefined;
  };
}
