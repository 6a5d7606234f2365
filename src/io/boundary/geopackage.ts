import initSqlJs, { type Database, type ParamsObject, type SqlJsStatic, type SqlValue } from "sql.js";
import { InputError, messageOf } from "../../core/errors.ts";
import { addFeature, chooseFileLayer, damaged, type Feature, type Layer, type Reading } from "./reading.ts";
import { addSimpleFeature } from "./simple-features.ts";
import { parseWkb } from "./wkb.ts";

/** By bits 1 to 3 of a geometry's flags (OGC GeoPackage, clause 2.1.3). */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const GEOMETRY_HEADER_BYTES = 8;

let engine: Promise<SqlJsStatic> | undefined;

/** Views are never read: a view is a program, and might not end. */
function* rowsOf(database: Database, table: string): Generator<ParamsObject> {
  const [stored] = database.exec(
    "select 1 from sqlite_master where type = 'table' and rootpage > 0 and name = ? collate nocase",
    [table],
  );
  if (!stored) {
    throw new InputError(
      table.startsWith("gpkg_")
        ? "it is a database, but not a GeoPackage of features. Save the boundary as a vector layer."
        : "its layer is a view, or has no table. Export the layer to a file of its own.",
    );
  }
  const statement = database.prepare(`select * from "${table.replaceAll('"', '""')}"`);
  while (statement.step()) {
    yield statement.getAsObject();
  }
}

function addBlob(feature: Feature, blob: SqlValue | undefined, reading: Reading): void {
  if (blob === null) {
    return;
  }
  if (!(blob instanceof Uint8Array) || String.fromCharCode(blob[0], blob[1]) !== "GP") {
    throw damaged("as a GeoPackage", "a geometry has no header");
  }
  const start = GEOMETRY_HEADER_BYTES + (ENVELOPE_BYTES[(blob[3] >> 1) & 7] ?? blob.length);
  addSimpleFeature(feature, parseWkb(blob.subarray(start), reading), reading);
}

/** Systems 0 and -1 are the standard's "undefined", and GDAL writes 99999 for the same. */
function crsOf(database: Database, id: SqlValue): string | undefined {
  const system = [...rowsOf(database, "gpkg_spatial_ref_sys")].find((row) => row.srs_id === id);
  if (!system || Number(id) <= 0 || /^undefined/i.test(String(system.srs_name))) {
    return undefined;
  }
  const definition = [system.definition, system.definition_12_063].find((text) => String(text).includes("["));
  const byCode = String(system.organization).toUpperCase() === "EPSG" || !definition;
  return byCode ? `${system.organization}:${system.organization_coordsys_id}` : String(definition);
}

function readLayer(database: Database, reading: Reading): Layer {
  const layers = [...rowsOf(database, "gpkg_geometry_columns")];
  if (layers.length === 0) {
    throw new InputError("it has no layer of features. Save the boundary as a vector layer.");
  }
  const names = layers.map((layer) => String(layer.table_name));
  const polygonal = names.filter((_, at) => /POLYGON|SURFACE|GEOMETRY/i.test(String(layers[at].geometry_type_name)));
  const table = chooseFileLayer(names, polygonal, reading);
  const { column_name: column, srs_id: system } = layers[names.indexOf(table)];
  const features: Feature[] = [];
  for (const row of rowsOf(database, table)) {
    const cells = Object.entries(row);
    const geometry = cells.find(([name]) => name.toLowerCase() === String(column).toLowerCase());
    const fields = cells.filter((cell) => cell !== geometry && !(cell[1] instanceof Uint8Array));
    const properties = new Map(fields.map(([name, value]) => [name, String(value ?? "")]));
    addBlob(addFeature(features, properties), geometry?.[1], reading);
  }
  return { features, crs: crsOf(database, system) };
}

export async function readGeoPackage(bytes: Uint8Array, reading: Reading): Promise<Layer> {
  engine ??= initSqlJs();
  const { Database } = await engine;
  // Bytes 18 and 19 ask for a write-ahead log, which a database in memory cannot have.
  const database = new Database(new Uint8Array(bytes).fill(1, 18, 20));
  try {
    return readLayer(database, reading);
  } catch (thrown) {
    throw thrown instanceof InputError ? thrown : damaged("as a GeoPackage", messageOf(thrown).slice(0, 100));
  } finally {
    database.close();
  }
}
