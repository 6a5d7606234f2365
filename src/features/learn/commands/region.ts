/** `train` and `classify` on a region's objects. */
import { basename } from "node:path";
import type { Command } from "commander";
import { InputError, UsageError } from "../../../core/errors.ts";
import type { ColumnChoice, Examples } from "../../../core/learn/examples.ts";
import type { Model } from "../../../core/learn/model.ts";
import { roundTo } from "../../../core/rounding.ts";
import type { BoundaryOptions } from "../../../io/boundary/reading.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Format } from "../../../platform/terminal/options.ts";
import { printNote, printRows, shellWord, withNotes } from "../../../platform/terminal/output.ts";
import { withDatabase } from "../../../platform/terminal/session.ts";
import { printObjects } from "../../objects/commands/print.ts";
import { yearsToShow } from "../../objects/commands/years.ts";
import {
  type Labelled,
  objectExamples,
  objectsUnderLabels,
  objectsUnderSites,
} from "../../objects/operations/examples.ts";
import { classifyObjects } from "../../objects/operations/land-cover.ts";
import { fitToObjects } from "../../objects/operations/model.ts";
import { objectColumns, objectPages } from "../../objects/operations/objects.ts";
import { listLabels } from "../../objects/sql/models.ts";
import type { ObjectRow, ObjectYear } from "../../objects/sql/objects.ts";
import { layerToShow } from "../../regions/commands/layer.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { regionNamed } from "../../regions/sql/regions.ts";
import type { RegionChoice } from "./region-choice.ts";

type LabelOptions = RegionChoice & ColumnChoice & BoundaryOptions & { polygons?: string };

/** The layer, and the year that was asked for or else its latest. */
async function scopeOf(
  sql: Sql,
  name: string,
  { product, year }: RegionChoice,
): Promise<{ layer: GriddedLayer; latest: ObjectYear }> {
  const layer = await layerToShow(sql, await regionNamed(sql, name), product);
  const latest = layer && (await yearsToShow(sql, layer, year)).at(-1);
  if (!layer || !latest) {
    throw new InputError(`There are no objects to work on. See \`leafwatch objects ${shellWord(name)}\`.`);
  }
  return { layer, latest };
}

async function findLabelled(
  sql: Sql,
  layer: GriddedLayer,
  year: number,
  options: LabelOptions,
  notes: string[],
): Promise<Labelled[]> {
  if (options.polygons === undefined) {
    const labels = await listLabels(sql, layer.regionId, options.year);
    if (labels.length === 0) {
      throw new InputError(
        `"${layer.regionName}" has no labels${options.year ? ` of ${year}` : ""}. ` +
          "Click some objects on the dashboard's Land cover page, or give --polygons.",
      );
    }
    return objectsUnderLabels(sql, layer, labels, notes);
  }
  const { readFeatures } = await import("../../../io/boundary/features.ts");
  const { labelledSites } = await import("../operations/pixel-examples.ts");
  const file = await readFeatures(options.polygons, options);
  notes.push(...file.warnings);
  if (options.year === undefined) {
    notes.push(`The labels are taken to be of ${year}. --year chooses another.`);
  }
  return objectsUnderSites(sql, layer, year, labelledSites(file, options.polygons, options.label, notes), notes);
}

export function regionExamples(
  name: string,
  options: LabelOptions,
  command: Command,
  notes: string[],
): Promise<Examples> {
  return withDatabase(command, async (sql) => {
    const { layer, latest } = await scopeOf(sql, name, options);
    return objectExamples(sql, layer, await findLabelled(sql, layer, latest.year, options, notes), options, notes);
  });
}

async function printHectares(pages: AsyncIterable<ObjectRow[]>): Promise<void> {
  const totals = new Map<string | null, { objects: number; hectares: number }>();
  for await (const rows of pages) {
    for (const row of rows) {
      const { objects = 0, hectares = 0 } = totals.get(row.class) ?? {};
      totals.set(row.class, { objects: objects + 1, hectares: hectares + row.areaHa });
    }
  }
  const rows = [...totals].map(([name, { objects, hectares }]) => ({
    class: name ?? "(none)",
    objects,
    hectares: roundTo(hectares, 2),
  }));
  rows.sort((one, other) => other.hectares - one.hectares);
  printRows("table", ["class", "objects", "hectares"], rows);
}

/** It stores nothing. */
export async function classifyRegion(
  name: string,
  given: Model,
  options: RegionChoice & { model: string; format: Format },
  command: Command,
): Promise<void> {
  const { format } = options;
  const unfit = ["out", "label", "probabilities", "bands"].find((flag) => command.getOptionValueSource(flag) === "cli");
  if (unfit) {
    throw new UsageError(
      `--${unfit} does not go with --region, whose objects go to standard output with their classes.`,
    );
  }
  await withDatabase(command, async (sql) => {
    const { layer, latest } = await scopeOf(sql, name, options);
    const origin = basename(options.model);
    const model = await withNotes((notes) => fitToObjects(sql, [layer], { model: given, origin }, notes));
    async function* classified(): AsyncGenerator<ObjectRow[]> {
      for await (const rows of objectPages(sql, layer, { year: latest.year }, format === "geojson")) {
        yield classifyObjects(model, rows);
      }
    }
    await (format === "table"
      ? printHectares(classified())
      : printObjects(format, objectColumns([latest]), classified()));
    const keeping = `leafwatch set ${shellWord(name)} --model ${shellWord(options.model)}`;
    printNote(`These are the objects of ${latest.year}. To have the region keep such classes: \`${keeping}\`.`);
  });
}
