import { type Grid, type Tile, tileWindow } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import { decodeZoneMasks } from "../../../core/raster/zone-masks.ts";
import type { Week } from "../../../core/week.ts";
import { summarizeTileWeek } from "../../../core/weekly/summary.ts";
import { kernelTally } from "../../../io/imagery/kernels.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import type { DraftedWeek } from "../../ingest/sql/drafts.ts";
import { readComposites } from "../../ingest/tasks/composites.ts";
import type { NewWeeks } from "../sql/week-writes.ts";
import type { LayerWeek } from "../sql/weeks.ts";
import { aggregate } from "./aggregate.ts";

export interface PreviewInput {
  grid: Grid;
  weeks: LayerWeek[];
  drafted: DraftedWeek[];
  /** Of the tiles that have no draft in some week. */
  zoneMasks: Map<Tile, Uint8Array>;
  zonePixels: number[];
}

/** The rows of some weeks with all that needs no history: their own figures, but no anomaly or flag. */
export async function preview(input: PreviewInput, store: TileStore): Promise<NewWeeks> {
  const { grid, weeks, drafted, zoneMasks, zonePixels } = input;
  const parts = new Map<Week, Uint8Array[]>(drafted.map(({ week, drafts }) => [week, drafts ? [drafts] : []]));
  const observations = drafted.flatMap(({ week, observations }) => observations.map((one) => ({ week, ...one })));
  for (const [tile, ofTile] of groupBy(observations, ({ tile }) => tile)) {
    const { width, height } = tileWindow(grid, tile);
    const masks = decodeZoneMasks(zoneMasks.get(tile) as Uint8Array);
    const groups = [...groupBy(ofTile, ({ week }) => week).values()];
    let index = 0;
    for await (const composite of readComposites(store, groups, width * height, { infrared: true })) {
      parts.get(groups[index++][0].week)?.push(summarizeTileWeek(composite, masks, kernelTally));
    }
  }
  const summaries = new Map([...parts].map(([week, some]) => [week, Buffer.concat(some)]));
  return aggregate({ weeks, summaries, past: [], zonePixels });
}
