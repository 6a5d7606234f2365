import { groupBy } from "../../../core/groups.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { trainOnLabels } from "../../objects/operations/labels.ts";
import { insertLabels } from "../../objects/sql/models.ts";
import { listObjectYears } from "../../objects/sql/objects.ts";
import { listLayers, loadGriddedLayer } from "../../regions/sql/layers.ts";
import type { Region } from "../../regions/sql/regions.ts";
import type { Simulation } from "../simulation/plan.ts";
import { TASKS } from "../tasks/index.ts";

/** Each year's view looks a little different, and this leaves each about a hundred. */
const LABELS = 600;

/** The simulator's two kinds of wood are one class, so that alerts speak of forest. */
const CLASSES: Record<string, string> = { conifer: "forest", broadleaf: "forest" };

/** Stores simulated labels, spread over the years, and trains the region's tree on them. Its objects must be there. */
export async function learnSimulatedCover(
  { database, pool }: Context,
  region: Region,
  simulation: Simulation,
): Promise<void> {
  const [{ id }] = await listLayers(database, region.id);
  const years = await listObjectYears(database, id);
  const samples = await pool.run(TASKS.sampleCover, { simulation, count: LABELS });
  // Water has no objects.
  const onLand = samples.filter(({ label }) => label !== "water");
  const labels = [...groupBy(onLand, ({ label }) => label).values()]
    .flat()
    .map(({ point: [longitude, latitude], label }, at) => ({
      year: years[at % years.length].year,
      longitude,
      latitude,
      class: CLASSES[label] ?? label,
    }));
  await insertLabels(database, region.id, labels);
  await trainOnLabels(
    { database, run: pool.run },
    await loadGriddedLayer(database, id),
    { method: "tree" },
    "simulated labels",
  );
}
