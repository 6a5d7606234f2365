import { InputError } from "../../core/errors.ts";
import type { Position } from "../../core/geo/geometry.ts";
import { parseDecimal } from "./decimal.ts";
import { addFeature, damaged, excerpt, type Layer, MAX_NESTING, type Reading } from "./reading.ts";
import {
  addSimpleFeature,
  GEOMETRY_TYPES,
  type GeometryType,
  hasPositions,
  type SimpleFeature,
} from "./simple-features.ts";

/** The type of a part that does not name its own. For the rest it is a line string. */
const IMPLIED_PART: Partial<Record<GeometryType, GeometryType>> = {
  MULTIPOINT: "POINT",
  MULTIPOLYGON: "POLYGON",
  MULTISURFACE: "POLYGON",
};

const OPENING = new RegExp(
  `^["']?(SRID\\s*=\\s*\\d+\\s*;\\s*)?(${GEOMETRY_TYPES.join("|")})\\s*(Z?M?)\\s*(\\(|EMPTY)`,
  "i",
);

export function isWkt(text: string): boolean {
  return OPENING.test(text.slice(0, 200));
}

/** A text's words and marks, in upper case, with one in view. It is empty at the end. */
interface Tokens {
  current: string;
  take(): string;
}

function tokenize(text: string): Tokens {
  const pattern = /[(),;=]|[^\s(),;="']+/g;
  const tokens = {
    current: "",
    take(): string {
      const taken = tokens.current;
      const match = pattern.exec(text);
      pattern.lastIndex = match ? pattern.lastIndex : text.length;
      tokens.current = match?.[0].toUpperCase() ?? "";
      return taken;
    },
  };
  tokens.take();
  return tokens;
}

function unexpected(tokens: Tokens, wanted: string): InputError {
  return damaged("WKT", `expected ${wanted}, but found ${tokens.current ? excerpt(tokens.current) : "the end"}`);
}

function skip(tokens: Tokens, ...marks: string[]): boolean {
  return marks.includes(tokens.current) && tokens.take() !== "";
}

function parsePosition(tokens: Tokens, reading: Reading): Position {
  const numbers: number[] = [];
  while (numbers.length < 4 && (tokens.current === "NAN" || !Number.isNaN(parseDecimal(tokens.current)))) {
    numbers.push(Number(tokens.take()));
  }
  if (numbers.length < 2) {
    throw unexpected(tokens, "x and y with decimal points and a space between them");
  }
  reading.countVertices(1);
  return [numbers[0], numbers[1]];
}

function parseType(tokens: Tokens): GeometryType | undefined {
  const word = tokens.current.replace(/Z?M?$/, "");
  const type = GEOMETRY_TYPES.find((name) => name === word);
  if (type) {
    tokens.take();
    skip(tokens, "Z", "M", "ZM");
  }
  return type;
}

function parseBody(tokens: Tokens, type: GeometryType, reading: Reading, depth: number): SimpleFeature {
  const geometry: SimpleFeature = { type, positions: [], parts: [] };
  if (skip(tokens, "EMPTY")) {
    return geometry;
  }
  if (type === "POINT" && tokens.current !== "(") {
    return { ...geometry, positions: [parsePosition(tokens, reading)] };
  }
  if (depth > MAX_NESTING || !skip(tokens, "(")) {
    throw unexpected(tokens, '"("');
  }
  do {
    if (hasPositions(type)) {
      geometry.positions.push(parsePosition(tokens, reading));
    } else {
      reading.countVertices(1);
      geometry.parts.push(
        parseBody(tokens, parseType(tokens) ?? IMPLIED_PART[type] ?? "LINESTRING", reading, depth + 1),
      );
    }
  } while (skip(tokens, ","));
  if (!skip(tokens, ")")) {
    throw unexpected(tokens, '"," or ")"');
  }
  return geometry;
}

/** One geometry or several, each a feature. Any may have the `SRID=…;` of extended WKT before it. */
export function readWkt(text: string, reading: Reading): Layer {
  const tokens = tokenize(text);
  const layer: Layer = { features: [] };
  while (tokens.current !== "") {
    if (skip(tokens, "SRID") && skip(tokens, "=")) {
      const crs = `EPSG:${tokens.take()}`;
      if (layer.crs !== undefined && layer.crs !== crs) {
        throw new InputError("its geometries are in different projections. Save them all in one.");
      }
      layer.crs = crs === "EPSG:0" ? undefined : crs;
      skip(tokens, ";");
    }
    const type = parseType(tokens);
    if (!type) {
      throw unexpected(tokens, "a type such as POLYGON");
    }
    addSimpleFeature(addFeature(layer.features), parseBody(tokens, type, reading, 0), reading);
    skip(tokens, ",", ";");
  }
  return layer;
}
