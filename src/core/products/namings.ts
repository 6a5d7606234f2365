import { type Naming, SPECTRAL_ROLES } from "./product.ts";

// The schemes of file names that several products share.

type Layers = Naming["layers"];

export const DATE = String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`;
export const ORDINAL_DATE = String.raw`(?<year>\d{4})(?<ordinal>\d{3})`;

/** Band names in the order blue, green, red, near infrared, SWIR 1, SWIR 2. */
export function spectral(prefix: string, bands: (string | number)[], suffix: string = ""): Layers {
  return Object.fromEntries(bands.map((band, at) => [`${prefix}${band}${suffix}`, SPECTRAL_ROLES[at]]));
}

/** NASA's subsetting service numbers the areas of a request, and writes the date in either of two ways. */
export function appeears(product: string, layers: Layers, platform?: string): Naming[] {
  return [`doy${ORDINAL_DATE}(?:\\d{6})?`, String.raw`${DATE}T\d{6}`].map((date) => ({
    pattern: String.raw`(?<head>${product}\.(?<collection>\d{3}))_+(?<layer>[^_].*?)(?:_(?:CU|AK|HI))?_(?<tail>${date}_(?<place>aid\d+(?:_\d\d?[NS])?))`,
    layers,
    name: "{head}_{tail}",
    version: "{collection}",
    platform,
  }));
}

export function landsatCollection(platforms: string, level: string, collection: string, layers: Layers): Naming {
  return {
    pattern: String.raw`(?<id>(?<platform>${platforms})_${level}_(?<place>\d{6})_${DATE}_(?<processed>\d{8})_${collection}_(?:T1|T2|RT))_(?<layer>.+)`,
    layers,
    name: "{id}",
    version: "{processed}",
  };
}

/** Before Collections: the id ends in a ground station and a version, which sorts before any processing date. */
export function landsatScene(sensors: string, satellites: string, layers: Layers): Naming {
  return {
    pattern: String.raw`(?<id>L(?<sensor>${sensors})(?<satellite>${satellites})(?<place>\d{6})${ORDINAL_DATE}[A-Z]{3}(?<version>\d\d))_(?<layer>.+)`,
    layers,
    name: "{id}",
    version: "0{version}",
    platform: "L{sensor}0{satellite}",
  };
}

/** NASA's granule name and then a layer, as AWS, Planetary Computer and converters write it; and AppEEARS' names. */
export function modis(platforms: string, product: string, layers: Layers): Naming[] {
  const head = `(?<platform>${platforms})${product}`;
  const granule: Naming = {
    pattern: String.raw`(?<id>${head}\.A${ORDINAL_DATE}(?:\.(?<place>h\d\dv\d\d))?(?:\.(?<collection>\d{3}))?(?:\.(?<processed>\d{13}))?)(?:\.hdf)?(?:[._]+(?<layer>[^._].*))?`,
    layers,
    name: "{id}",
    version: "{collection}.{processed}",
  };
  return [granule, ...appeears(head, layers)];
}
