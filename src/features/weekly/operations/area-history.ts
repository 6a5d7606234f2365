/** The weekly history of a point, a polygon or a patch, from the stored tiles. */
import { InputError } from "../../../core/errors.ts";
import { SQUARE_METRES_PER_HECTARE, shapeHectares } from "../../../core/geo/area.ts";
import type { TileMask } from "../../../core/geo/cover.ts";
import type { Position, Shape } from "../../../core/geo/geometry.ts";
import { tileAt, tileWindow } from "../../../core/geo/grid.ts";
import { middleMeridian, pixelLocator, pixelMetres } from "../../../core/geo/pixel-space.ts";
import { longitudeNear } from "../../../core/geo/projection.ts";
import { countRuns } from "../../../core/raster/runs.ts";
import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import type { WeekSpan } from "../../../core/week.ts";
import { unwrap } from "../../../platform/threads/outcome.ts";
import type { QueryContext } from "../../../platform/threads/pool.ts";
import { loadExpectations } from "../../change/sql/expectations.ts";
import { loadObservations } from "../../ingest/sql/observations.ts";
import { type GriddedLayer, listTiles, loadMasks } from "../../regions/sql/layers.ts";
import { queryWeeks, type WeekRow } from "../sql/weeks.ts";
import { TASKS } from "../tasks/index.ts";
import { type WeeklyRecord, weeklyRecord } from "./weekly.ts";

/** What only a region or zone has, since it needs the detector's spread or the zone's own past. */
const JUDGEMENTS = ["flag", "usual_spread", "z_score", "vci", "below_normal", "above_normal", "zone"] as const;
type Judgement = (typeof JUDGEMENTS)[number];

export type AreaRecord = Omit<WeeklyRecord, Judgement>;

export interface AreaHistory {
  pixels: number;
  /** Their judgements are the whole region's, and `areaRecord` leaves them out. */
  rows: WeekRow[];
}

/** Every stored observation of each tile is decoded, so these bound a request to some seconds. */
export const MOST_AREA_TILES = 25;
const MOST_AREA_PIXELS = 1_000_000;

const TOO_LARGE = "Give a smaller polygon, or add it as a region of its own.";

export function isAreaColumn(column: keyof WeeklyRecord): column is keyof AreaRecord {
  return !JUDGEMENTS.includes(column as Judgement);
}

export function areaRecord(row: WeekRow, product: string): AreaRecord {
  const fields = Object.entries(weeklyRecord(row, null, product));
  return Object.fromEntries(fields.filter(([column]) => isAreaColumn(column as keyof WeeklyRecord))) as AreaRecord;
}

export function pointMasks({ grid }: GriddedLayer, [longitude, latitude]: Position): TileMask[] {
  const [column, row] = pixelLocator(grid)([longitudeNear(longitude, middleMeridian(grid)), latitude]).map(Math.floor);
  if (!(column >= 0 && column < grid.width && row >= 0 && row < grid.height)) {
    return [];
  }
  const tile = tileAt(grid, column, row);
  const window = tileWindow(grid, tile);
  const index = (row - window.row) * window.width + column - window.column;
  return [{ tile, zone: WHOLE_REGION, runs: Uint32Array.of(index, 1) }];
}

/** In the region's tiles, the fullest first. */
export async function shapeMasks({ sql, run }: QueryContext, layer: GriddedLayer, shape: Shape): Promise<TileMask[]> {
  const inRegion = new Set(await listTiles(sql, layer.id));
  const masks = unwrap(await run(TASKS.coverArea, { grid: layer.grid, shape }));
  return masks
    .filter(({ tile }) => inRegion.has(tile))
    .sort((one, other) => countRuns(other.runs) - countRuns(one.runs));
}

/** As `shapeMasks`, within the limits on a user's polygon. */
export async function polygonMasks(context: QueryContext, layer: GriddedLayer, shape: Shape): Promise<TileMask[]> {
  const mostHectares = (MOST_AREA_PIXELS * pixelMetres(layer.grid) ** 2) / SQUARE_METRES_PER_HECTARE;
  const hectares = shapeHectares(shape);
  if (hectares > mostHectares) {
    const [given, most] = [hectares, mostHectares].map((area) => Math.round(area).toLocaleString("en"));
    throw new InputError(`The polygon covers ${given} ha, and the limit for this product is ${most} ha. ${TOO_LARGE}`);
  }
  const masks = await shapeMasks(context, layer, shape);
  if (masks.length > MOST_AREA_TILES) {
    throw new InputError(
      `The polygon touches ${masks.length} tiles of 256 by 256 pixels, and the limit is ${MOST_AREA_TILES}. ${TOO_LARGE}`,
    );
  }
  return masks;
}

/** One row for each week that the region has. Only the masks' pixels that lie in the region count. */
export async function areaHistory(
  { sql, run }: QueryContext,
  layer: GriddedLayer,
  masks: TileMask[],
  span: WeekSpan,
): Promise<AreaHistory> {
  const regionRows = await queryWeeks(sql, layer.id, { zone: WHOLE_REGION, ...span });
  const weeks = regionRows.map(({ week }) => week);
  const fromWeek = weeks.at(0) ?? 0;
  const toWeek = weeks.at(-1) ?? -1;
  const numbers = masks.map(({ tile }) => tile);
  const spans = numbers.map((tile) => ({ tile, fromWeek }));
  const watched = await loadMasks(sql, layer.id, "watched", numbers);
  const observations = await loadObservations(sql, layer.id, spans, toWeek);
  const expectations = await loadExpectations(sql, layer.id, numbers, fromWeek, toWeek);
  const tiles = masks.flatMap(({ tile, runs }) => {
    const mask = watched.get(tile);
    const expected = new Map(expectations.filter((row) => row.tile === tile).map((row) => [row.week, row.expected]));
    return mask
      ? { tile, runs, watched: mask, expected, observations: observations.filter((row) => row.tile === tile) }
      : [];
  });
  const { pixels, figures } = await run(TASKS.sumArea, { grid: layer.grid, tiles, weeks });
  return { pixels, rows: regionRows.map((row, index) => ({ ...row, ...figures[index] })) };
}
