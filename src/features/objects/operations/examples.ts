/** A region's objects under labels, as examples to learn from. */
import { InputError, UsageError } from "../../../core/errors.ts";
import { coverShape, cutIntoTiles } from "../../../core/geo/cover.ts";
import type { Position } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { overlapsBoundary } from "../../../core/geo/overlap.ts";
import type { RowRun } from "../../../core/geo/rasterize.ts";
import { addCount, groupBy } from "../../../core/groups.ts";
import type { ColumnChoice, Examples, Site } from "../../../core/learn/examples.ts";
import type { Report } from "../../../core/learn/train.ts";
import { quoteList } from "../../../core/wording.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import type { Label } from "../sql/models.ts";
import { listObjectYears, type ObjectRow } from "../sql/objects.ts";
import { featureValues } from "./land-cover.ts";
import { objectFeatureColumns, objectId, objectsAt, objectsOfTile } from "./objects.ts";

export interface Labelled {
  object: ObjectRow;
  label: string;
}

const NEIGHBOURS_WARNING =
  "Neighbouring objects, and one field in two years, are much alike and fall into different folds, so these scores " +
  "flatter the model. Expect less elsewhere, and judge it on places that it has not seen.";

export function withNeighboursWarning(report: Report): Report {
  return { ...report, warnings: [...report.warnings, NEIGHBOURS_WARNING] };
}

function noteLeftOut(notes: string[], count: number, what: string): void {
  if (count > 0) {
    notes.push(`${what}: ${count}.`);
  }
}

export async function objectsUnderLabels(
  sql: Sql,
  layer: GriddedLayer,
  labels: Label[],
  notes: string[],
): Promise<Labelled[]> {
  const found: Labelled[] = [];
  for (const [year, ofYear] of groupBy(labels, (label) => label.year)) {
    const points = ofYear.map(({ longitude, latitude }): Position => [longitude, latitude]);
    for (const [at, object] of (await objectsAt(sql, layer, year, points)).entries()) {
      found.push(...(object ? [{ object, label: ofYear[at].class }] : []));
    }
  }
  noteLeftOut(notes, labels.length - found.length, "Labels left out for lying on no object of their year");
  return found;
}

function runsWithin(grid: Grid, runs: RowRun[]): RowRun[] {
  return runs.flatMap(([row, first, length]): RowRun[] => {
    const start = Math.max(first, 0);
    const end = Math.min(first + length, grid.width);
    return row >= 0 && row < grid.height && start < end ? [[row, start, end - start]] : [];
  });
}

/** An object takes a site's label if the site holds most of it, or it holds most of the site, as it does a point. */
export async function objectsUnderSites(
  sql: Sql,
  layer: GriddedLayer,
  year: number,
  sites: Site[],
  notes: string[],
): Promise<Labelled[]> {
  const { grid } = layer;
  const whole = { column: 0, row: 0, width: grid.width, height: grid.height };
  const covers = sites.map(({ shape }) => (overlapsBoundary(grid, shape) ? coverShape(grid, shape) : []));
  const sizes = covers.map((runs) => runs.reduce((sum, [, , length]) => sum + length, 0));
  const masks = covers.flatMap((runs, site) => cutIntoTiles(grid, whole, runsWithin(grid, runs), site));
  const found: Labelled[] = [];
  const used = new Set<number>();
  for (const [tile, inTile] of groupBy(masks, (mask) => mask.tile)) {
    const { rows, owners } = await objectsOfTile(sql, layer, year, tile);
    for (const { zone: site, runs } of inTile) {
      const shared = new Map<number, number>();
      for (let at = 0; at < runs.length; at += 2) {
        for (const owner of owners.subarray(runs[at], runs[at] + runs[at + 1])) {
          addCount(shared, owner, 1);
        }
      }
      for (const [owner, pixels] of shared) {
        if (owner >= 0 && 2 * pixels > Math.min(sizes[site], Number(rows[owner].features.area))) {
          found.push({ object: rows[owner], label: sites[site].label });
          used.add(site);
        }
      }
    }
  }
  noteLeftOut(notes, sites.length - used.size, `Features left out for matching no object of ${year}`);
  return found;
}

function chooseColumns(all: string[], rows: ObjectRow[], { features, ignore = [] }: ColumnChoice): string[] {
  const unknown = [...(features ?? []), ...ignore].filter((name) => ![...all, "area_ha"].includes(name));
  if (unknown.length > 0) {
    throw new UsageError(`These objects have no feature ${quoteList(unknown)}. They have: ${all.join(", ")}.`);
  }
  const isCommon = (name: string): boolean => 2 * rows.filter((row) => row.features[name] != null).length > rows.length;
  return (features ?? all.filter(isCommon)).filter((name) => !ignore.includes(name));
}

/** Each object once, in an order that does not depend on the labels'. Adds to `notes` whatever it leaves out. */
export async function objectExamples(
  sql: Sql,
  layer: GriddedLayer,
  labelled: Labelled[],
  choice: ColumnChoice,
  notes: string[],
): Promise<Examples> {
  if (labelled.length === 0) {
    throw new InputError(`No label lies on an object of "${layer.regionName}". Label objects of at least two classes.`);
  }
  const byId = groupBy(labelled, ({ object }) => objectId(object));
  const groups = [...byId.keys()].sort().map((id) => byId.get(id) as Labelled[]);
  const agreed = groups.flatMap(([first, ...rest]) => (rest.every(({ label }) => label === first.label) ? first : []));
  noteLeftOut(notes, groups.length - agreed.length, "Objects left out for having labels of two classes");
  const objectsOf = (some: Labelled[]): ObjectRow[] => some.map(({ object }) => object);
  const columns = chooseColumns(objectFeatureColumns(await listObjectYears(sql, layer.id)), objectsOf(agreed), choice);
  const values = featureValues(objectsOf(agreed), columns);
  const whole = agreed.filter((_, row) => values.every((column) => Number.isFinite(column[row])));
  noteLeftOut(notes, agreed.length - whole.length, "Objects left out for lacking a feature");
  const kept = new Set(whole.map(({ label }) => label));
  const lost = [...new Set(labelled.map(({ label }) => label))].filter((label) => !kept.has(label));
  if (lost.length > 0) {
    notes.push(`Warning: the model will not know ${quoteList(lost)}, which has no usable object.`);
  }
  return { columns, values: featureValues(objectsOf(whole), columns), labels: whole.map(({ label }) => label) };
}
