/** Keeps objects' classes, and alerts' land cover, in step with the region's model. `docs/land-cover.md` has the rule. */
import { decodeCells } from "../../../core/alerts/patch/cells.ts";
import type { Tile } from "../../../core/geo/grid.ts";
import type { TreeModel } from "../../../core/learn/model.ts";
import { type FlatTrees, flattenTrees, predictFlat, UNCLASSIFIED } from "../../../core/learn/predict.ts";
import {
  type ClassedYear,
  countEarlierCover,
  firstDayOf,
  mainCover,
  ownersOf,
  YEARS_BACK,
} from "../../../core/objects/earlier-cover.ts";
import { decodeRuns } from "../../../core/raster/zone-masks.ts";
import { roundTo } from "../../../core/rounding.ts";
import { dayFromNumber, dayNumber } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Layer } from "../../regions/sql/layers.ts";
import {
  listUnclassified,
  loadAlertCovers,
  loadClassedObjects,
  loadUncoveredPieces,
  saveAlertCovers,
  saveClasses,
  savePieceCovers,
} from "../sql/classes.ts";
import { loadModel } from "../sql/models.ts";
import { type ObjectRow, queryObjects } from "../sql/objects.ts";

const PROBABILITY_DECIMALS = 4;

const flattened = new WeakMap<TreeModel, FlatTrees>();

/** By columns, with NaN for what an object lacks. */
export function featureValues(rows: ObjectRow[], columns: string[]): Float64Array[] {
  return columns.map((column) =>
    Float64Array.from(rows, (row) => (column === "area_ha" ? row.areaHa : (row.features[column] ?? Number.NaN))),
  );
}

/** The objects with the model's classes. One that lacks a feature which a tree asks for gets none. */
export function classifyObjects(model: TreeModel, rows: ObjectRow[]): ObjectRow[] {
  const { classes } = model;
  const trees = flattened.get(model) ?? flattenTrees(model.trees, classes.length);
  flattened.set(model, trees);
  const { predicted, probabilities } = predictFlat(trees, featureValues(rows, model.columns));
  return rows.map((row, at) => {
    const place = predicted[at];
    const probability = roundTo(probabilities[at * classes.length + place], PROBABILITY_DECIMALS);
    return {
      ...row,
      ...(place === UNCLASSIFIED ? { class: null, probability: null } : { class: classes[place], probability }),
    };
  });
}

async function loadYear(sql: Sql, layerId: number, tile: Tile, year: number): Promise<ClassedYear> {
  const rows = await loadClassedObjects(sql, { layerId, tile, year });
  return {
    objects: rows.map((row) => ({ class: row.class, day: dayNumber(row.day), lastDay: dayNumber(row.lastDay) })),
    owners: ownersOf(rows.map((row) => decodeRuns(row.pixels))),
  };
}

/** Gives the alerts that the pieces belong to. */
async function coverPieces(sql: Sql, layerId: number, tile: Tile): Promise<number[]> {
  const pieces = await loadUncoveredPieces(sql, layerId, tile);
  const loaded = new Map<number, ClassedYear>();
  const covers = [];
  for (const piece of pieces) {
    const cells = decodeCells(piece.cells);
    const lastYear = Number(dayFromNumber(firstDayOf(cells)).slice(0, 4));
    const years: ClassedYear[] = [];
    for (let year = lastYear - YEARS_BACK; year <= lastYear; year++) {
      const classed = loaded.get(year) ?? (await loadYear(sql, layerId, tile, year));
      loaded.set(year, classed);
      years.push(classed);
    }
    covers.push({ id: piece.id, cover: countEarlierCover(cells, years) });
  }
  if (covers.length > 0) {
    await savePieceCovers(sql, covers);
  }
  return pieces.map((piece) => piece.alertId);
}

/**
 * Call it in the transaction that changed some tiles' objects or pieces, under the layer's lock: whichever of the
 * objects, the pieces and the model comes last then sees the other two. `revised` are alerts whose pieces changed.
 * Gives the number of alerts whose land cover changed.
 */
export async function reviseLandCover(sql: Sql, layer: Layer, tiles: Tile[], revised: number[] = []): Promise<number> {
  const stored = await loadModel(sql, layer.regionId);
  if (!stored) {
    return 0;
  }
  for (const place of await listUnclassified(sql, layer.id, tiles, stored.digest)) {
    const rows = await queryObjects(sql, layer.id, { year: place.year, tile: place.tile });
    await saveClasses(sql, place, stored.digest, classifyObjects(stored.model, rows));
  }
  const touched = [revised];
  for (const tile of tiles) {
    touched.push(await coverPieces(sql, layer.id, tile));
  }
  const alerts = await loadAlertCovers(sql, [...new Set(touched.flat())]);
  const ids = alerts.map(({ id }) => id);
  return saveAlertCovers(
    sql,
    ids,
    alerts.map(({ covers }) => mainCover(covers.flat())),
  );
}
