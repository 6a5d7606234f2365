/** The reflectance bands that Leafwatch knows. */
export const SPECTRAL_ROLES = ["blue", "green", "red", "nir", "swir1", "swir2"] as const;

/** One way in which a product's files are named. */
export interface Naming {
  /**
   * A regular expression for the file's whole name less its extension, in any letter case. Its groups give the
   * `layer`, the date (`year`, with `month` and `day` or `ordinal`), and perhaps `platform`, `place`, `time` and
   * `baseline`.
   */
  pattern: string;
  /** Expressions that are looked for in the folder's path, and give further groups if they are found. */
  folders?: string[];
  /** The role or roles that each layer holds. */
  layers: Record<string, string | string[]>;
  /** Templates, in which `{group}` stands for that group's text. */
  name: string;
  version: string;
  /** `{platform}` and `{place}` unless given. */
  platform?: string;
  place?: string;
}

/** How stored numbers become reflectance or NDVI: `value * scale + offset`. */
export interface Encoding {
  scale: number;
  offset: number;
  /** No data, besides the value that the file itself declares. */
  fill?: number;
  /**
   * The 16-bit types in which the product's whole numbers may come. Wider types are read as long as they hold whole
   * numbers. If absent, any type and any number will do.
   */
  types?: ("int16" | "uint16")[];
  /** The valid range of a ready NDVI, after scaling. */
  range?: [number, number];
}

/** A condition on a QA value, or on its bits from `bits[0]` to `bits[1]`. Bit 0 is the least significant. */
export interface QualityTest {
  bits?: [number, number];
  oneOf?: number[];
  noneOf?: number[];
}

/** A pixel passes if all of a layer's tests hold. */
export interface QualityRule {
  role: string;
  tests: QualityTest[];
  /** The layer has 16 bits, so a copy in 8 has lost some. */
  wide?: boolean;
  /** The granule does not wait for this layer. */
  optional?: boolean;
  /** Used only when that other role is absent, which is then not waited for. */
  standsInFor?: string;
  /** Applies only to these platforms. */
  platforms?: string[];
}

/** The facts on one kind of imagery. Plain data: it is kept as JSON and sent to worker threads. */
export interface Product {
  id: string;
  title: string;
  /** One file's name, to show users what is expected. */
  exampleName: string;
  /** The usual days between granules of one place. */
  revisitDays: number;
  /** What a user should know on choosing it. */
  note?: string;
  namings: Naming[];
  reflectance: Encoding;
  /** Present if the product has a ready NDVI layer, which is then used in place of red and near infrared. */
  ndvi?: Encoding;
  quality: QualityRule[];
  /** For roles that are not a file's first band: the band, counted from 0. */
  bands?: Record<string, number>;
  /** The offset differs between granules: it is `offset` from this processing baseline on, and 0 before. */
  baselineOffset?: { from: number; offset: number };
}
