import type { Command } from "commander";
import { chooseLayer, type GriddedLayer, listLayers } from "../../features/regions/sql/layers.ts";
import type { Region } from "../../features/regions/sql/regions.ts";
import { readBacklog } from "../jobs/queue.ts";
import { openDatabase } from "../postgres/database.ts";
import type { Database, Sql } from "../postgres/sql.ts";
import { readSettings, type Settings } from "../settings.ts";
import { shellWord, tell } from "./output.ts";

export function settingsOf(command: Command): Settings {
  return readSettings(process.env, command.optsWithGlobals<{ data?: string }>().data);
}

export async function withDatabase<Result>(
  command: Command,
  use: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(settingsOf(command));
  try {
    return await use(database);
  } finally {
    await database.close();
  }
}

/** The layer to report on. It tells the user whatever would make its results mislead. */
export async function layerToShow(
  sql: Sql,
  region: Region,
  product: string | undefined,
): Promise<GriddedLayer | undefined> {
  const layer = await chooseLayer(sql, region, product);
  if (!layer) {
    tell(
      `No imagery of "${region.name}" has been processed: try \`leafwatch run --once\`, then \`leafwatch status ${shellWord(region.name)}\`.`,
    );
    return undefined;
  }
  if (region.simulated) {
    tell("This region's imagery is simulated.");
  }
  const others = (await listLayers(sql, region.id)).filter((other) => other.grid && other.id !== layer.id);
  if (product === undefined && others.length > 0) {
    tell(`Showing ${layer.product}. With --product there is also ${others.map((other) => other.product).join(", ")}.`);
  }
  if ((await readBacklog(sql, region.id)).some(({ stage }) => stage !== "poll" && stage !== "objects")) {
    tell("Work on this region is unfinished, so these results may change.");
  }
  return layer;
}
