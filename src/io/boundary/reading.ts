import { InputError } from "../../core/errors.ts";
import type { Position, Shape } from "../../core/geo/geometry.ts";
import { firstFew } from "../../core/wording.ts";

/** The command flags --zone-field, --layer, --crs and --encoding. */
export interface BoundaryOptions {
  zoneField?: string;
  layer?: string;
  crs?: string;
  encoding?: string;
}

/** A feature's geometry, sorted by kind. A collection may have all three. */
export interface Geometry {
  shape: Shape;
  lines: Position[][];
  points: Position[];
}

export interface Feature extends Geometry {
  /** As text. Null values are empty. */
  properties: Map<string, string>;
}

/** What the reader of one format gives: features in the file's own coordinates, and their system if it is named. */
export interface Layer {
  features: Feature[];
  crs?: string;
}

/** What the readers share while they work on one file. Their messages leave out its name, which is added later. */
export interface Reading {
  options: BoundaryOptions;
  warn(message: string): void;
  /** Called before vertices are stored, so that too many are refused early. */
  countVertices(count: number): void;
}

/** For a file, and for each file unpacked from an archive. */
const MAX_BYTES = 200_000_000;

/** Reading this many takes nearly 2 GB of memory. */
export const MAX_VERTICES = 5_000_000;

export const MAX_FEATURES = 500_000;

/** Collections within collections. Real files have two or three levels. */
export const MAX_NESTING = 32;

const SHRINK = "Simplify it, or save only the features that you need.";

export function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) {
    throw new InputError(`it holds more than ${MAX_BYTES / 1e6} MB, which is the limit. ${SHRINK}`);
  }
}

export function tooMany(things: "vertices" | "features"): InputError {
  const limit = things === "vertices" ? MAX_VERTICES : MAX_FEATURES;
  return new InputError(`it has more than ${limit.toLocaleString("en")} ${things}, which is the limit. ${SHRINK}`);
}

export function damaged(format: string, cause: string): InputError {
  return new InputError(`it is not valid ${format} (${cause}). Export or download it again.`);
}

export function startReading(options: BoundaryOptions, warn: (message: string) => void): Reading {
  let vertices = 0;
  const countVertices = (count: number): void => {
    vertices += count;
    if (vertices > MAX_VERTICES) {
      throw tooMany("vertices");
    }
  };
  return { options, warn, countVertices };
}

/** Starts a feature with no geometry at the end of a list. */
export function addFeature(features: Feature[], properties: Map<string, string> = new Map()): Feature {
  const feature: Feature = { properties, shape: [], lines: [], points: [] };
  if (features.push(feature) > MAX_FEATURES) {
    throw tooMany("features");
  }
  return feature;
}

/** A file's own text, made fit for a message: quoted, short, and with no control characters. */
export function excerpt(text: string): string {
  const shown = text.slice(0, 60).replace(/\p{Cc}+/gu, " ");
  return `"${shown}${text.length > 60 ? "…" : ""}"`;
}

/** The user chooses a layer or a field from the list, so it holds all those of an ordinary file. */
const NAMES_SHOWN = 30;

export function listExcerpts(names: string[]): string {
  return firstFew(names, NAMES_SHOWN, excerpt);
}

/** The name that was meant: the exact one, or else the only one that differs just in case or surrounding space. */
export function matchName(wanted: string, names: string[]): string | undefined {
  const fold = (name: string): string => name.normalize().trim().toLowerCase();
  const alike = names.filter((name) => fold(name) === fold(wanted));
  return names.includes(wanted) ? wanted : alike.length === 1 ? alike[0] : undefined;
}

/** The layer named by --layer, the only one, or the only one of polygons. */
export function chooseFileLayer(names: string[], polygonal: string[], reading: Reading): string {
  const { layer } = reading.options;
  const likely = names.length === 1 ? names : polygonal;
  const chosen = layer === undefined ? (likely.length === 1 ? likely[0] : undefined) : matchName(layer, names);
  if (chosen === undefined) {
    const cause = layer === undefined ? "it has several layers" : `it has no layer ${excerpt(layer)}`;
    throw new InputError(`${cause}. Choose one with --layer: ${listExcerpts(names)}.`);
  }
  if (layer === undefined && names.length > 1) {
    reading.warn(`of its layers, only ${excerpt(chosen)} has polygons, and was read. --layer chooses another.`);
  }
  return chosen;
}

/** Files that lie together: in a folder, in an archive, or one alone. */
export interface Bundle {
  names: string[];
  read(name: string): Promise<Buffer>;
}
