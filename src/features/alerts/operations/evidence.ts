/** What backs an alert: its curve, and images from before and after. */
import { chooseEvidence, WEEKS_AFTER, WEEKS_BEFORE } from "../../../core/alerts/evidence-weeks.ts";
import { NotFoundError } from "../../../core/errors.ts";
import type { Shape } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { frameRound } from "../../../core/geo/mercator.ts";
import { extentOf } from "../../../core/geo/overlap.ts";
import { pixelMetres } from "../../../core/geo/pixel-space.ts";
import { type WeekSpan, weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { QueryContext } from "../../../platform/threads/pool.ts";
import { type GriddedLayer, loadGriddedLayer, loadZonePixels } from "../../regions/sql/layers.ts";
import { type AreaHistory, areaHistory, MOST_AREA_TILES, shapeMasks } from "../../weekly/operations/area-history.ts";
import { queryWeeks, type WeekRow } from "../../weekly/sql/weeks.ts";
import { type AlertRow, queryAlerts } from "../sql/alerts.ts";

export type LocatedAlert = AlertRow & { shape: Shape; layer: GriddedLayer };

const IMAGE_PIXELS = 512;

/** A patch is seen with its surroundings, a region or zone with just a margin. */
const SPREAD = { patch: 2, region: 1.1, zone: 1.1 };

/** In the layer's pixels. Fewer would show no landscape. */
const LEAST_SIDE = 48;

/** Enough to judge the clouds over any patch, and few enough to answer at once. */
const TILES_FOR_IMAGES = 4;

export async function alertNumbered(sql: Sql, id: number): Promise<LocatedAlert> {
  const [alert] = await queryAlerts(sql, { ids: [id] }, { withShapes: true });
  if (!alert?.shape) {
    throw new NotFoundError(`There is no alert ${id}. Its region may have been removed.`);
  }
  return { ...alert, shape: alert.shape, layer: await loadGriddedLayer(sql, alert.layerId) };
}

export function imageFrame({ shape, kind, layer }: LocatedAlert): Grid {
  const leastMetres = LEAST_SIDE * pixelMetres(layer.grid);
  return frameRound(extentOf(shape), { spread: SPREAD[kind], leastMetres, pixels: IMAGE_PIXELS });
}

/** Of a patch that lies in more than `mostTiles`, only the fullest are read. */
export async function alertHistory(
  context: QueryContext,
  { kind, layer, zone, shape }: LocatedAlert,
  span: WeekSpan,
  mostTiles: number = MOST_AREA_TILES,
): Promise<AreaHistory & { sampled: boolean }> {
  if (kind !== "patch") {
    const rows = await queryWeeks(context.sql, layer.id, { zone, ...span });
    return { rows, pixels: (await loadZonePixels(context.sql, layer.id))[zone], sampled: false };
  }
  const masks = await shapeMasks(context, layer, shape);
  return { ...(await areaHistory(context, layer, masks.slice(0, mostTiles), span)), sampled: masks.length > mostTiles };
}

export async function imageWeeks(
  context: QueryContext,
  alert: LocatedAlert,
): Promise<{ before?: WeekRow; after?: WeekRow }> {
  const fromWeek = weekOf(alert.startedOn) - WEEKS_BEFORE;
  const toWeek = weekOf(alert.confirmedOn ?? alert.lastSeenOn) + WEEKS_AFTER;
  const { rows } = await alertHistory(context, alert, { fromWeek, toWeek }, TILES_FOR_IMAGES);
  return chooseEvidence(rows, alert);
}
