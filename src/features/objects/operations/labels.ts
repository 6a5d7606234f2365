/** The labels that are stored with a region, and training its model on them. */
import { InputError } from "../../../core/errors.ts";
import type { Position } from "../../../core/geo/geometry.ts";
import { className } from "../../../core/learn/examples.ts";
import type { TrainSettings } from "../../../core/learn/train.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { unwrap } from "../../../platform/threads/outcome.ts";
import type { WorkerPool } from "../../../platform/threads/pool.ts";
import { silencedSubscriptions } from "../../notify/operations/class-warnings.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import { countLabels, deleteLabels, insertLabels, type Label, listLabels } from "../sql/models.ts";
import type { ObjectRow } from "../sql/objects.ts";
import { TASKS } from "../tasks/index.ts";
import { objectExamples, objectsUnderLabels, withNeighboursWarning } from "./examples.ts";
import { giveModel } from "./model.ts";
import { objectsOfTile, pixelAt } from "./objects.ts";

/** More than anyone clicks, and few enough to list at once and to train on in seconds. */
export const MOST_LABELS = 10_000;

/** The object under a point, and the stored labels that lie on it. */
export async function labelledObjectAt(
  sql: Sql,
  layer: GriddedLayer,
  year: number,
  point: Position,
): Promise<{ object: ObjectRow; labels: Label[] } | undefined> {
  const all = await listLabels(sql, layer.regionId, year);
  const place = pixelAt(layer.grid, point);
  const { rows = [], owners = [] } = place ? await objectsOfTile(sql, layer, year, place.tile) : {};
  if (!place || owners[place.pixel] < 0) {
    return undefined;
  }
  const owner = owners[place.pixel];
  const labels = all.filter(({ longitude, latitude }) => {
    const own = pixelAt(layer.grid, [longitude, latitude]);
    return own?.tile === place.tile && owners[own.pixel] === owner;
  });
  return { object: rows[owner], labels };
}

/** It replaces the labels that its object had. A class that differs from one in use only in capitals is that one. */
export function addLabel(database: Database, layer: GriddedLayer, label: Omit<Label, "id">): Promise<Label> {
  return database.transaction(async (sql) => {
    const found = await labelledObjectAt(sql, layer, label.year, [label.longitude, label.latitude]);
    if (!found) {
      throw new InputError(
        `No object of ${label.year} lies there: it is outside the region, or water, or was not seen clear.`,
      );
    }
    const replaced = found.labels.map(({ id }) => id);
    await deleteLabels(sql, layer.regionId, replaced);
    const counts = await countLabels(sql, layer.regionId);
    if (counts.reduce((sum, { count }) => sum + count, 0) >= MOST_LABELS) {
      throw new InputError(`A region may have ${MOST_LABELS} labels. For more, give a file to \`leafwatch train\`.`);
    }
    const name = className(label.class);
    const inUse = counts.find((one) => one.class.toLowerCase() === name.toLowerCase());
    const [stored] = await insertLabels(sql, layer.regionId, [{ ...label, class: inUse?.class ?? name }]);
    return stored;
  });
}

/** Trains on a worker thread, and gives the region the model. What was left out is among the report's warnings. */
export async function trainOnLabels(
  { database, run }: { database: Database; run: WorkerPool["run"] },
  layer: GriddedLayer,
  settings: TrainSettings,
  source: string = "the region's labels",
): Promise<void> {
  const region = await regionNamed(database, layer.regionName);
  const notes: string[] = [];
  const labelled = await objectsUnderLabels(database, layer, await listLabels(database, region.id), notes);
  const examples = await objectExamples(database, layer, labelled, {}, notes);
  const { model, report } = unwrap(await run(TASKS.train, { examples, settings }));
  notes.push(...(await silencedSubscriptions(database, region, model.classes)));
  const origin = `${examples.labels.length} objects under ${source}`;
  const noted = withNeighboursWarning({ ...report, warnings: [...notes, ...report.warnings] });
  await giveModel(database, region, { model, origin, report: noted }, []);
}
