/** Giving a region a model, and taking it away. */
import { InputError } from "../../../core/errors.ts";
import type { Model, TreeModel } from "../../../core/learn/model.ts";
import { countStrays, strayColumns, strayWarning } from "../../../core/learn/ranges.ts";
import type { Report } from "../../../core/learn/train.ts";
import { featureColumns, METHOD_BANDS } from "../../../core/objects/features.ts";
import { quoteList } from "../../../core/wording.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import { type Database, type Sql, storable } from "../../../platform/postgres/sql.ts";
import { silencedSubscriptions } from "../../notify/operations/class-warnings.ts";
import { type Layer, listLayers } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";
import { clearClasses } from "../sql/classes.ts";
import { queueClassifying } from "../sql/jobs.ts";
import { deleteModel, saveModel } from "../sql/models.ts";
import { listObjectYears, queryObjects } from "../sql/objects.ts";
import { featureValues } from "./land-cover.ts";
import { objectFeatureColumns } from "./objects.ts";

/** Each process that classifies holds it in memory. A forest on some thousands of labels takes a few megabytes. */
const MOST_MODEL_MEGABYTES = 50;

/** Enough objects to see that a model learned other units. */
const OBJECTS_COMPARED = 500;

export interface GivenModel {
  model: Model;
  /** What it was learned from, or the name of its file. */
  origin: string;
  report?: Report;
}

/** Refuses a model that cannot classify the layers' objects, and adds to `notes` if it would do so badly. */
export async function fitToObjects(
  sql: Sql,
  layers: Layer[],
  { model, origin }: GivenModel,
  notes: string[],
): Promise<TreeModel> {
  const way = "Train one on the region's objects, in the dashboard or with `leafwatch train --region`.";
  if (model.method === "words") {
    throw new InputError(`${origin} is a model of images, and objects need a tree or a forest. ${way}`);
  }
  const yearsOfLayers = await Promise.all(layers.map((layer) => listObjectYears(sql, layer.id)));
  const years = yearsOfLayers.flat();
  const features = years.length > 0 ? objectFeatureColumns(years) : featureColumns(METHOD_BANDS);
  const lacking = model.columns.filter((column) => ![...features, "ndvi", "area_ha"].includes(column));
  if (lacking.length > 0) {
    throw new InputError(`${origin} needs features that these objects do not have: ${quoteList(lacking)}. ${way}`);
  }
  const first = yearsOfLayers.findIndex((own) => own.length > 0);
  if (first >= 0) {
    const { year } = yearsOfLayers[first][Math.floor(yearsOfLayers[first].length / 2)];
    const rows = await queryObjects(sql, layers[first].id, { year }, { order: "shuffled", limit: OBJECTS_COMPARED });
    const strays = countStrays(model.ranges, featureValues(rows, model.columns));
    notes.push(...strayWarning(strayColumns(model.columns, strays)));
  }
  return model;
}

async function lockLayers(sql: Sql, region: Region): Promise<Layer[]> {
  const layers = await listLayers(sql, region.id);
  for (const layer of layers) {
    await lockLayer(sql, layer.id);
  }
  return layers;
}

/** Stores the model, and queues the work of classifying the objects that there are. */
export async function giveModel(database: Database, region: Region, given: GivenModel, notes: string[]): Promise<void> {
  const model = await fitToObjects(database, await listLayers(database, region.id), given, notes);
  const text = JSON.stringify(model);
  if (text.length > MOST_MODEL_MEGABYTES * 1e6) {
    throw new InputError(
      `${given.origin} is over ${MOST_MODEL_MEGABYTES} MB, the most for a region's model. Train fewer or shallower trees.`,
    );
  }
  if (model.classes.some((name) => storable(name) !== name)) {
    throw new InputError(`A class of ${given.origin} holds a character that is not text. Rename it, and train again.`);
  }
  notes.push(...(await silencedSubscriptions(database, region, model.classes)));
  if (!region.objects) {
    notes.push("Objects are switched off in this region, so only those that are stored get classes.");
  }
  await database.transaction(async (sql) => {
    const layers = await lockLayers(sql, region);
    await saveModel(sql, region.id, text, { ...model, origin: given.origin, report: given.report ?? null });
    for (const layer of layers) {
      await queueClassifying(sql, layer.id);
    }
  });
}

export function takeModelAway(database: Database, region: Region): Promise<void> {
  return database.transaction(async (sql) => {
    for (const layer of await lockLayers(sql, region)) {
      await clearClasses(sql, layer.id);
    }
    await deleteModel(sql, region.id);
  });
}
