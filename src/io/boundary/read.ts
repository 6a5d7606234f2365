import { InputError } from "../../core/errors.ts";
import type { Boundary, Shape, Zone } from "../../core/geo/geometry.ts";
import { type FeatureFile, parseFeatures, readFeatures } from "./features.ts";
import { type BoundaryOptions, excerpt, type Feature, listExcerpts, matchName, startReading } from "./reading.ts";
import { samePosition, settlePolygon, tidyPolygon } from "./rings.ts";

export type { BoundaryOptions } from "./reading.ts";

export interface BoundaryFile {
  boundary: Boundary;
  /** The attributes that could serve as the zone field. */
  fields: string[];
  warnings: string[];
}

type Warn = (message: string) => void;

/** Each zone has a row for every week. */
const MAX_ZONES = 10_000;

/** A name is a key in the database and a label on charts. */
const LONGEST_ZONE_NAME = 200;

export async function readBoundary(path: string, options: BoundaryOptions = {}): Promise<BoundaryFile> {
  return boundaryOf(path, await readFeatures(path, options), options);
}

/** For an upload. It never touches the disk, and follows no link. */
export async function parseBoundary(
  fileName: string,
  bytes: Uint8Array,
  options: BoundaryOptions = {},
): Promise<BoundaryFile> {
  return boundaryOf(fileName, await parseFeatures(fileName, bytes, options), options);
}

function boundaryOf(name: string, file: FeatureFile, { zoneField }: BoundaryOptions): BoundaryFile {
  const warnings = new Set(file.warnings);
  const warn: Warn = (message) => warnings.add(`${name}: ${message}`);
  try {
    const features = withPolygons(file.features, warn);
    const zones = zoneField === undefined ? [] : zonesOf(features, findField(zoneField, file.fields), warn);
    const shape = features.flatMap((feature) => feature.shape);
    return { boundary: { shape, zones }, fields: file.fields, warnings: [...warnings] };
  } catch (thrown) {
    throw thrown instanceof InputError ? new InputError(`${name}: ${thrown.message}`) : thrown;
  }
}

/** An outline that was drawn or walked as a path. */
function insideClosedLines({ lines }: Feature, warn: Warn): Shape {
  return lines
    .filter((line) => samePosition(line[0], line[line.length - 1]))
    .map((line) => tidyPolygon([line]))
    .flatMap((polygon) => (polygon.length > 0 ? settlePolygon(polygon, startReading({}, warn)) : []));
}

function withPolygons(all: Feature[], warn: Warn): Feature[] {
  const drawnAsLines = all.every((feature) => feature.shape.length === 0);
  const outlined = drawnAsLines ? all.map((feature) => ({ ...feature, shape: insideClosedLines(feature, warn) })) : all;
  const features = outlined.filter((feature) => feature.shape.length > 0);
  if (features.length === 0) {
    const kinds = (["points", "lines"] as const).filter((kind) => all.some((feature) => feature[kind].length > 0));
    throw new InputError(
      kinds.length > 0
        ? `it has only ${kinds.join(" and ")}, and no polygon. Draw the region as a polygon, or use --bbox.`
        : "it is empty: it has no polygon with any area. Draw the region as a polygon, or use --bbox.",
    );
  }
  if (drawnAsLines) {
    warn("it has no polygons, so its closed lines were taken as outlines.");
  }
  if (features.length < all.length) {
    warn(`features with no polygon were left out: ${all.length - features.length} of ${all.length}.`);
  }
  return features;
}

function findField(wanted: string, fields: string[]): string {
  const field = matchName(wanted, fields);
  if (field === undefined) {
    const advice = fields.length > 0 ? `Give --zone-field one of ${listExcerpts(fields)}.` : "It has no fields at all.";
    throw new InputError(`it has no field ${excerpt(wanted)}. ${advice}`);
  }
  return field;
}

function zonesOf(features: Feature[], field: string, warn: Warn): Zone[] {
  const parts = new Map<string, Shape[]>();
  for (const { properties, shape } of features) {
    const name = (properties.get(field) ?? "")
      .normalize()
      .replace(/[\s\p{Cc}\p{Cs}]+/gu, " ")
      .trim();
    if (name.length > LONGEST_ZONE_NAME) {
      throw new InputError(`${excerpt(name)} is too long for a zone's name. Choose another --zone-field.`);
    }
    const shapes = parts.get(name) ?? [];
    shapes.push(shape);
    parts.set(name, shapes);
  }
  const unnamed = parts.get("")?.length ?? 0;
  parts.delete("");
  if (parts.size === 0 || parts.size > MAX_ZONES) {
    const cause =
      parts.size === 0 ? "is empty for every polygon" : `makes more than ${MAX_ZONES.toLocaleString("en")} zones`;
    throw new InputError(`its field ${excerpt(field)} ${cause}. Choose another --zone-field.`);
  }
  if (unnamed > 0) {
    warn(`features with no ${excerpt(field)} are in the region, but in no zone: ${unnamed} of ${features.length}.`);
  }
  return Array.from(parts, ([name, shapes]) => ({ name, shape: shapes.flat() }));
}
