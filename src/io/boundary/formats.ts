import { posix } from "node:path";
import { InputError } from "../../core/errors.ts";
import { readGeoJson } from "./geojson.ts";
import { type Bundle, chooseFileLayer, type Layer, listExcerpts, matchName, type Reading } from "./reading.ts";
import { holdsPolygons, isShapefile, readShapefile, type Sidecars } from "./shapefile.ts";
import { decode, decodeText } from "./text.ts";
import { isWkt, readWkt } from "./wkt.ts";

const FORMATS = "GeoJSON, a Shapefile (loose or zipped), KML, KMZ, GeoPackage or WKT";
const MAIN_FILE = /\.(shp|geojsonl?|kml|kmz|gpkg|e?wkt)$/i;
const SHAPEFILE_PART = /\.(dbf|shx|prj|cpg|sbn|sbx|qix|qmd)$/i;

/** What macOS adds to archives and memory sticks. */
const MACOS_FILES = /(^|\/)(__MACOSX\/|\._)/;

/** Enough for a zip that holds a KMZ. */
const MOST_ARCHIVES = 2;

function stemOf(name: string): string {
  return name.slice(0, name.length - posix.extname(name).length);
}

function findBeside(bundle: Bundle, name: string, extension: string): string | undefined {
  const wanted = `${stemOf(name)}.${extension}`;
  const alike = bundle.names.filter((other) => other.toLowerCase() === wanted.toLowerCase());
  return alike.find((other) => stemOf(other) === stemOf(name)) ?? alike[0];
}

async function withPrj(layer: Layer, sidecars: Sidecars, reading: Reading): Promise<Layer> {
  const prj = layer.crs === undefined ? await sidecars("prj") : undefined;
  const crs = prj && decodeText(prj, { ...reading, options: {}, warn: () => undefined });
  return crs ? { ...layer, crs } : layer;
}

async function readText(bytes: Buffer, sidecars: Sidecars, reading: Reading): Promise<Layer> {
  const text = decodeText(bytes, reading);
  if (text === "") {
    throw new InputError(`it is empty. Give a file with a polygon, as ${FORMATS}.`);
  }
  if ("{[\x1e".includes(text[0])) {
    return readGeoJson(text, reading);
  }
  if (text[0] === "<") {
    return (await import("./kml.ts")).readKml(text, reading);
  }
  if (isWkt(text)) {
    return withPrj(readWkt(text, reading), sidecars, reading);
  }
  throw new InputError(`its format is not recognised. Save it as ${FORMATS}.`);
}

/** Reads one file of a bundle, knowing its format by its content. */
export async function readFile(bundle: Bundle, name: string, reading: Reading, archives: number = 0): Promise<Layer> {
  if (SHAPEFILE_PART.test(name)) {
    const shp = findBeside(bundle, name, "shp");
    if (!shp) {
      throw new InputError(
        "it is only one part of a Shapefile. Give the .shp with its .dbf and .prj, or a zip of them.",
      );
    }
    return readFile(bundle, shp, reading, archives);
  }
  const bytes = await bundle.read(name);
  const sidecars: Sidecars = async (extension) => {
    const found = findBeside(bundle, name, extension);
    return found === undefined ? undefined : bundle.read(found);
  };
  const magic = decode(bytes.subarray(0, 15), "latin1");
  if (magic.startsWith("PK") && archives < MOST_ARCHIVES) {
    return readBundle(await (await import("./zip.ts")).openZip(bytes), reading, archives + 1);
  }
  if (magic === "SQLite format 3") {
    if ((await sidecars("gpkg-wal"))?.length) {
      reading.warn("it is open in another program, and the latest edits may be missing. Close it there first.");
    }
    return (await import("./geopackage.ts")).readGeoPackage(bytes, reading);
  }
  if (isShapefile(bytes)) {
    const layer = await withPrj(await readShapefile(bytes, sidecars, reading), sidecars, reading);
    if (layer.crs === undefined && reading.options.crs === undefined) {
      reading.warn("its .prj is missing, so it was taken to be in WGS 84 degrees. If it is not, give --crs.");
    }
    return layer;
  }
  return readText(bytes, sidecars, reading);
}

/** Reads the boundary file in a folder or an archive. Where there are several, each counts as a layer. */
export async function readBundle(bundle: Bundle, reading: Reading, archives: number = 0): Promise<Layer> {
  const names = bundle.names.filter((name) => !MACOS_FILES.test(name) && !name.endsWith("/"));
  const main = names.filter((name) => MAIN_FILE.test(name));
  const files = main.length > 0 ? main : names.filter((name) => /\.(json|zip)$/i.test(name));
  if (files.length === 0) {
    const held = names.length > 0 ? `only ${listExcerpts(names)}` : "no files";
    throw new InputError(`it holds ${held}. A boundary must be ${FORMATS}.`);
  }
  if (files.length === 1) {
    const named =
      reading.options.layer !== undefined && matchName(reading.options.layer, [stemOf(posix.basename(files[0]))]);
    return readFile(bundle, files[0], named ? withoutLayer(reading) : reading, archives);
  }
  const stems = files.map((name) => stemOf(posix.basename(name)));
  const labels = new Set(stems).size === stems.length ? stems : files;
  const polygonal: string[] = [];
  for (const [at, name] of files.entries()) {
    // Two are enough to show that there is a choice to make.
    if (reading.options.layer === undefined && polygonal.length < 2) {
      if (!/\.shp$/i.test(name) || holdsPolygons(await bundle.read(name))) {
        polygonal.push(labels[at]);
      }
    }
  }
  return readFile(
    bundle,
    files[labels.indexOf(chooseFileLayer(labels, polygonal, reading))],
    withoutLayer(reading),
    archives,
  );
}

function withoutLayer(reading: Reading): Reading {
  return { ...reading, options: { ...reading.options, layer: undefined } };
}
