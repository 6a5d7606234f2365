/** The weekly figures of any set of a layer's pixels, by the same sums as a region's own. */
import { coverShape, cutIntoTiles, type TileMask } from "../../../core/geo/cover.ts";
import type { Shape } from "../../../core/geo/geometry.ts";
import { type Grid, type Tile, tileWindow } from "../../../core/geo/grid.ts";
import type { RowRun } from "../../../core/geo/rasterize.ts";
import { groupBy } from "../../../core/groups.ts";
import { countRuns, paintRuns, type Runs } from "../../../core/raster/runs.ts";
import { runsWhere } from "../../../core/raster/select.ts";
import { decodeTile } from "../../../core/raster/tile-codec.ts";
import { decodeRuns, WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import type { Week } from "../../../core/week.ts";
import { type WeekFigures, weekFigures } from "../../../core/weekly/figures.ts";
import { decodeSummaries, summarizeTileWeek, type ZoneSummary } from "../../../core/weekly/summary.ts";
import { readSlices, type Slice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";
import type { Observation } from "../../ingest/sql/observations.ts";
import { readComposites } from "../../ingest/tasks/composites.ts";

export interface AreaTile {
  tile: Tile;
  runs: Runs;
  /** The region's own pixels in the tile. The area's others are left out. */
  watched: Uint8Array;
  /** By date. */
  observations: Observation[];
  expected: Map<Week, Slice>;
}

/** The pixels of a shape that lie on a layer's grid. */
export function coverArea({ grid, shape }: { grid: Grid; shape: Shape }): Promise<Outcome<TileMask[]>> {
  return attempt(async () => {
    const onGrid = coverShape(grid, shape).flatMap(([row, first, length]): RowRun[] => {
      const start = Math.max(0, first);
      const end = Math.min(grid.width, first + length);
      return row >= 0 && row < grid.height && end > start ? [[row, start, end - start]] : [];
    });
    return cutIntoTiles(grid, { column: 0, row: 0, width: grid.width, height: grid.height }, onGrid, WHOLE_REGION);
  });
}

function runsInRegion({ runs, watched }: AreaTile, pixelCount: number): Runs {
  const inRegion = new Uint8Array(pixelCount);
  paintRuns(decodeRuns(watched), inRegion);
  return runsWhere(runs, (at) => inRegion[at] === 1);
}

async function* summarizeTile(
  store: TileStore,
  { observations, expected, runs }: AreaTile,
  pixelCount: number,
): AsyncGenerator<ZoneSummary & { week: Week }> {
  const weeks = [...groupBy(observations, ({ week }) => week)];
  const groups = weeks.map(([, ofWeek]) => ofWeek);
  const expectations = readSlices(
    store,
    weeks.flatMap(([week]) => expected.get(week) ?? []),
  );
  // The spread is not stored, so the shares below and above normal mean nothing here.
  const baseline = { expected: new Int16Array(pixelCount), spread: new Int16Array(pixelCount) };
  let index = 0;
  for await (const composite of readComposites(store, groups, pixelCount, { infrared: true })) {
    const [week] = weeks[index++];
    const bytes = expected.has(week) ? (await expectations.next()).value : undefined;
    if (bytes) {
      decodeTile(bytes, baseline.expected);
    }
    const tileWeek = { ...composite, baseline: bytes ? baseline : undefined };
    for (const summary of decodeSummaries(summarizeTileWeek(tileWeek, [{ zone: WHOLE_REGION, runs }]))) {
      yield { ...summary, week };
    }
  }
}

/** Gives figures for each of `weeks`, in order. */
export async function sumArea(
  { grid, tiles, weeks }: { grid: Grid; tiles: AreaTile[]; weeks: Week[] },
  store: TileStore,
): Promise<{ pixels: number; figures: WeekFigures[] }> {
  const summaries: (ZoneSummary & { week: Week })[] = [];
  let pixels = 0;
  for (const tile of tiles) {
    const { width, height } = tileWindow(grid, tile.tile);
    const runs = runsInRegion(tile, width * height);
    pixels += countRuns(runs);
    for await (const summary of runs.length > 0 ? summarizeTile(store, { ...tile, runs }, width * height) : []) {
      summaries.push(summary);
    }
  }
  const byWeek = groupBy(summaries, ({ week }) => week);
  return { pixels, figures: weeks.map((week) => weekFigures(byWeek.get(week) ?? [], pixels)) };
}
