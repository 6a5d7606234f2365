import { InputError, messageOf } from "../../core/errors.ts";
import type { Position } from "../../core/geo/geometry.ts";
import { parseDecimal } from "./decimal.ts";
import {
  addFeature,
  damaged,
  excerpt,
  type Feature,
  type Geometry,
  type Layer,
  MAX_FEATURES,
  MAX_NESTING,
  MAX_VERTICES,
  type Reading,
  tooMany,
} from "./reading.ts";

type Members = Record<string, unknown>;

/** Each vertex opens a bracket, and each feature a few braces. Counting them first keeps `JSON.parse` within memory. */
const MOST_BRACKETS = MAX_VERTICES + 6 * MAX_FEATURES;

function isMembers(value: unknown): value is Members {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function list(value: unknown, what: string): unknown[] {
  if (!Array.isArray(value)) {
    throw damaged("GeoJSON", `${what} should be a list`);
  }
  return value;
}

/** Python writes a missing value as a bare `NaN`, which JSON does not have. */
function withNulls(text: string): string {
  let inString = false;
  return text.replace(/\\.|"|NaN|-?Infinity/g, (token) => {
    inString = inString !== (token === '"');
    return inString || token === '"' || token[0] === "\\" ? token : "null";
  });
}

function parseJson(text: string): unknown {
  let brackets = 0;
  for (const bracket of "[{") {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      if (++brackets > MOST_BRACKETS) {
        throw tooMany("vertices");
      }
    }
  }
  try {
    return JSON.parse(text);
  } catch (thrown) {
    try {
      // A sequence: one feature a line, or each after a record separator (RFC 8142).
      const records = text.split(text.includes("\x1e") ? "\x1e" : "\n", MOST_BRACKETS);
      return records.filter((record) => record.trim() !== "").map((record) => JSON.parse(record));
    } catch {
      throw damaged("JSON", messageOf(thrown).replace(/\p{Cc}+/gu, " "));
    }
  }
}

function positions(value: unknown, reading: Reading): Position[] {
  const items = list(value, "a run of positions");
  reading.countVertices(items.length);
  const coordinate = (item: unknown): number =>
    typeof item === "number" ? item : typeof item === "string" ? parseDecimal(item.trim()) : Number.NaN;
  return items.map((item) => {
    const [x, y] = list(item, "a position");
    return [coordinate(x), coordinate(y)];
  });
}

function addGeometry(into: Geometry, value: unknown, reading: Reading, depth: number): void {
  if (!isMembers(value) || typeof value.type !== "string" || depth > MAX_NESTING) {
    throw damaged("GeoJSON", 'a geometry should be an object with a "type"');
  }
  const type = value.type.toLowerCase();
  if (type === "geometrycollection") {
    for (const part of list(value.geometries, '"geometries"')) {
      addGeometry(into, part, reading, depth + 1);
    }
    return;
  }
  if (!/^((multi)?(point|linestring|polygon)|linearring)$/.test(type)) {
    throw damaged("GeoJSON", `${excerpt(value.type)} is not a type of geometry`);
  }
  const coordinates = list(value.coordinates, '"coordinates"');
  for (const part of type.startsWith("multi") || coordinates.length === 0 ? coordinates : [coordinates]) {
    if (type.endsWith("polygon")) {
      into.shape.push(list(part, "a polygon").map((ring) => positions(ring, reading)));
    } else if (type.endsWith("point")) {
      into.points.push(...positions([part], reading));
    } else {
      into.lines.push(positions(part, reading));
    }
  }
}

function textOf(value: unknown): string {
  return typeof value === "object" ? (value === null ? "" : JSON.stringify(value)) : String(value);
}

function propertiesOf({ id, properties }: Members): Feature["properties"] {
  const entries = Object.entries({ ...(id === undefined ? {} : { id }), ...(isMembers(properties) ? properties : {}) });
  return new Map(entries.map(([name, value]) => [name, textOf(value)]));
}

/** The `crs` member of the 2008 specification. A link to a definition is never followed. */
function noteCrs(layer: Layer, holder: unknown): void {
  const crs = isMembers(holder) ? holder.crs : undefined;
  if (crs === undefined || crs === null) {
    return;
  }
  const { name, code, urn, href } = isMembers(crs) && isMembers(crs.properties) ? crs.properties : ({} as Members);
  const named = textOf(name ?? code ?? urn ?? href ?? crs);
  if (layer.crs !== undefined && layer.crs !== named) {
    throw new InputError("its features are in different projections. Save them all in one.");
  }
  layer.crs = named;
}

function addObject(layer: Layer, value: unknown, reading: Reading, depth: number): void {
  if (Array.isArray(value) && depth < MAX_NESTING) {
    for (const item of value) {
      addObject(layer, item, reading, depth + 1);
    }
    return;
  }
  if (!isMembers(value)) {
    throw damaged("GeoJSON", "it should hold a FeatureCollection, a Feature or a geometry");
  }
  if (value.type === "Topology" || "spatialReference" in value) {
    throw new InputError(`it is ${value.type === "Topology" ? "TopoJSON" : "Esri JSON"}. Save it as GeoJSON.`);
  }
  noteCrs(layer, value);
  if ("features" in value) {
    addObject(layer, list(value.features, '"features"'), reading, depth + 1);
  } else if ("geometry" in value || value.type === "Feature") {
    const feature = addFeature(layer.features, propertiesOf(value));
    noteCrs(layer, value.geometry);
    if (value.geometry !== null && value.geometry !== undefined) {
      addGeometry(feature, value.geometry, reading, 0);
    }
  } else {
    addGeometry(addFeature(layer.features), value, reading, 0);
  }
}

export function readGeoJson(text: string, reading: Reading): Layer {
  const layer: Layer = { features: [] };
  addObject(layer, parseJson(/NaN|Infinity/.test(text) ? withNulls(text) : text), reading, 0);
  return layer;
}
