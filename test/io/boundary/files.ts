import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { unzipSync } from "fflate";
import { shapeHectares } from "../../../src/core/geo/area.ts";
import { type BoundaryOptions, parseBoundary } from "../../../src/io/boundary/read.ts";

export const fixturePath = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const fixture = (name: string) => readFileSync(fixturePath(name));
export const shapefileParts = () => unzipSync(fixture("farm-osgb.zip"));
export const geoPackage = () => unzipSync(fixture("farm-gpkg.zip"))["farm.gpkg"];

/** Takes bytes, text, or an object to be written as JSON. */
export function parse(content: unknown, options?: BoundaryOptions) {
  const text = () => (typeof content === "string" ? content : JSON.stringify(content));
  return parseBoundary("farm.x", content instanceof Uint8Array ? content : Buffer.from(text()), options);
}

export const hectaresOf = async (content: unknown, options?: BoundaryOptions) =>
  shapeHectares((await parse(content, options)).boundary.shape);

/** Rings are written as in WKT: "0 0,1 0,1 1". */
export const polygon = (...rings: string[]) => ({
  type: "Polygon",
  coordinates: rings.map((ring) => ring.split(",").map((position) => position.split(" ").map(Number))),
});
