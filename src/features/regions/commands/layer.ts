import { readBacklog } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { printNote, shellWord } from "../../../platform/terminal/output.ts";
import { chooseLayer, type GriddedLayer, listLayers } from "../sql/layers.ts";
import type { Region } from "../sql/regions.ts";

/** The layer to report on. It tells the user whatever would make its results mislead. */
export async function layerToShow(
  sql: Sql,
  region: Region,
  product: string | undefined,
): Promise<GriddedLayer | undefined> {
  const layer = await chooseLayer(sql, region, product);
  if (!layer) {
    printNote(
      `No imagery of "${region.name}" has been processed: try \`leafwatch run --once\`, then \`leafwatch status ${shellWord(region.name)}\`.`,
    );
    return undefined;
  }
  if (region.simulated) {
    printNote("This region's imagery is simulated.");
  }
  const others = (await listLayers(sql, region.id)).filter((other) => other.grid && other.id !== layer.id);
  if (product === undefined && others.length > 0) {
    printNote(
      `Showing ${layer.product}. With --product there is also ${others.map((other) => other.product).join(", ")}.`,
    );
  }
  if ((await readBacklog(sql, region.id)).some(({ stage }) => stage !== "poll" && stage !== "objects")) {
    printNote("Work on this region is unfinished, so these results may change.");
  }
  return layer;
}
