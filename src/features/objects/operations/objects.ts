/** The objects of a layer, as the command and the API give them. `docs/objects.md` defines each figure. */
import { NotFoundError, UsageError } from "../../../core/errors.ts";
import type { Position, Shape } from "../../../core/geo/geometry.ts";
import { type Grid, type Tile, tileAt, tileWindow } from "../../../core/geo/grid.ts";
import { middleMeridian, pixelLocator } from "../../../core/geo/pixel-space.ts";
import { longitudeNear } from "../../../core/geo/projection.ts";
import { groupBy } from "../../../core/groups.ts";
import { ownersOf } from "../../../core/objects/earlier-cover.ts";
import { featureColumns, METHOD_BANDS } from "../../../core/objects/features.ts";
import { decodeRuns } from "../../../core/raster/zone-masks.ts";
import type { Row } from "../../../io/table/write.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { type ObjectFilter, type ObjectKey, type ObjectRow, type ObjectYear, queryObjects } from "../sql/objects.ts";

export const OWN_COLUMNS = ["id", "year", "date", "area_ha", "longitude", "latitude", "cut", "class", "probability"];

/** Enough to make few queries, and few enough to keep memory flat. */
const PAGE_ROWS = 2000;

/** Such as `2024-3-17`: the year, the tile and the object's number in it. */
export function objectId({ year, tile, number }: ObjectKey): string {
  return `${year}-${tile}-${number}`;
}

export function parseObjectId(id: string): ObjectKey {
  const match = /^(\d{4})-(\d{1,9})-(\d{1,9})$/.exec(id.trim());
  if (!match) {
    throw new UsageError(`"${id}" is not an object's id, which looks like 2024-3-17.`);
  }
  const [year, tile, number] = match.slice(1).map(Number);
  return { year, tile, number };
}

/** The features that the objects of these years have between them, in the published order. */
export function objectFeatureColumns(years: ObjectYear[]): string[] {
  const bands = METHOD_BANDS.filter((band) => years.some((year) => year.bands.includes(band)));
  return [...new Set([...featureColumns(bands), "ndvi"])];
}

export function objectColumns(years: ObjectYear[]): string[] {
  return [...OWN_COLUMNS, ...objectFeatureColumns(years)];
}

/** Flat, with null in each of `columns` that the object lacks. */
export function objectRecord(row: ObjectRow, columns: string[]): Row {
  const all: Row = { ...row.features, id: objectId(row), year: row.year, date: row.day, area_ha: row.areaHa };
  Object.assign(all, {
    longitude: row.longitude,
    latitude: row.latitude,
    cut: row.cut,
    class: row.class,
    probability: row.probability,
  });
  return Object.fromEntries(columns.map((column) => [column, all[column] ?? null]));
}

export interface ObjectFeature {
  type: "Feature";
  id: string;
  properties: Row;
  geometry: { type: "MultiPolygon"; coordinates: Shape };
}

/** The row must have been read with its outline. */
export function objectFeature(row: ObjectRow, columns: string[]): ObjectFeature {
  const geometry = { type: "MultiPolygon" as const, coordinates: row.outline as Shape };
  return { type: "Feature", id: objectId(row), properties: objectRecord(row, columns), geometry };
}

/** With its outline and its pixels. */
export async function objectWithId(sql: Sql, layer: GriddedLayer, id: string): Promise<ObjectRow> {
  const [row] = await queryObjects(sql, layer.id, parseObjectId(id), { withOutlines: true, withPixels: true });
  if (!row) {
    throw new NotFoundError(`"${layer.regionName}" has no object ${id}. Ids change when a better view arrives.`);
  }
  return row;
}

/** All the objects that match, a page at a time. */
export async function* objectPages(
  sql: Sql,
  layer: GriddedLayer,
  filter: ObjectFilter,
  withOutlines: boolean,
): AsyncGenerator<ObjectRow[]> {
  let page: ObjectRow[] = [];
  do {
    page = await queryObjects(sql, layer.id, { ...filter, after: page.at(-1) }, { withOutlines, limit: PAGE_ROWS });
    yield page;
  } while (page.length === PAGE_ROWS);
}

export function pixelAt(grid: Grid, [longitude, latitude]: Position): { tile: Tile; pixel: number } | undefined {
  const [column, row] = pixelLocator(grid)([longitudeNear(longitude, middleMeridian(grid)), latitude]).map(Math.floor);
  if (!(column >= 0 && column < grid.width && row >= 0 && row < grid.height)) {
    return undefined;
  }
  const tile = tileAt(grid, column, row);
  const window = tileWindow(grid, tile);
  return { tile, pixel: (row - window.row) * window.width + column - window.column };
}

/** A tile's objects of one year, and for each pixel the place of its object among them, or -1. */
export async function objectsOfTile(
  sql: Sql,
  layer: GriddedLayer,
  year: number,
  tile: Tile,
): Promise<{ rows: ObjectRow[]; owners: Int32Array }> {
  const rows = await queryObjects(sql, layer.id, { year, tile }, { withPixels: true });
  const sets = rows.map((row) => decodeRuns(row.pixels as Uint8Array));
  return { rows, owners: ownersOf(sets) };
}

/**
 * The object of one year under each point, with its pixels. Undefined where the point is outside the region or was not
 * seen clear. This is how a label, which is a point, finds its object after any new segmentation.
 */
export async function objectsAt(
  sql: Sql,
  layer: GriddedLayer,
  year: number,
  points: Position[],
): Promise<(ObjectRow | undefined)[]> {
  const found = points.map((): ObjectRow | undefined => undefined);
  const located = points.flatMap((point, index) => {
    const place = pixelAt(layer.grid, point);
    return place ? [{ ...place, index }] : [];
  });
  for (const [tile, inTile] of groupBy(located, (place) => place.tile)) {
    const { rows, owners } = await objectsOfTile(sql, layer, year, tile);
    for (const { index, pixel } of inTile) {
      found[index] = rows[owners[pixel]];
    }
  }
  return found;
}
