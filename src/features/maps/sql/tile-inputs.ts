import type { Direction } from "../../../core/alerts/alert.ts";
import { ROUTINE_CAUSES } from "../../../core/alerts/notable.ts";
import type { Cause } from "../../../core/change/cause.ts";
import type { Tile } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import { isSwirIndex, SWIR_INDICES, type SwirIndex } from "../../../core/raster/infrared.ts";
import { type Day, dayNumber, weekOf } from "../../../core/week.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Slice } from "../../../platform/store/pack.ts";
import { loadExpectations } from "../../change/sql/expectations.ts";
import { loadObservations, type Observation } from "../../ingest/sql/observations.ts";

export const VIEW_KINDS = ["ndvi", "anomaly", "change", ...SWIR_INDICES] as const;

/** A picture of a layer over a span of days, both included. */
export interface View {
  kind: (typeof VIEW_KINDS)[number];
  from: Day;
  to: Day;
  /** For `change`. */
  direction?: Direction;
  /** For `change`: leaves out the patches of weather and cropping. */
  notable?: boolean;
}

export function hiddenCauses({ notable }: View): readonly Cause[] {
  return notable ? ROUTINE_CAUSES : [];
}

/** Where the stored parts of one tile of a view lie. */
export type TileInputs =
  | { kind: "ndvi"; observations: Observation[] }
  | { kind: SwirIndex; observations: Observation[] }
  | { kind: "anomaly"; weeks: { observations: Observation[]; expected: Slice }[] }
  | { kind: "change"; cells: Uint8Array[]; firstDay: number; lastDay: number };

function observationsIn(sql: Sql, layerId: number, tiles: Tile[], view: View): Promise<Observation[]> {
  const spans = tiles.map((tile) => ({ tile, fromWeek: weekOf(view.from) }));
  return loadObservations(sql, layerId, spans, weekOf(view.to));
}

async function observedInputs(sql: Sql, layerId: number, tiles: Tile[], view: View): Promise<[Tile, TileInputs][]> {
  const kind = isSwirIndex(view.kind) ? view.kind : "ndvi";
  const inWeeks = await observationsIn(sql, layerId, tiles, view);
  const inDays = inWeeks.filter(
    ({ day, infrared }) => day >= view.from && day <= view.to && (kind === "ndvi" || infrared),
  );
  return [...groupBy(inDays, ({ tile }) => tile)].map(([tile, observations]) => [tile, { kind, observations }]);
}

/** An anomaly belongs to a whole week, so the span is widened to whole weeks. */
async function anomalyInputs(sql: Sql, layerId: number, tiles: Tile[], view: View): Promise<[Tile, TileInputs][]> {
  const observations = groupBy(await observationsIn(sql, layerId, tiles, view), ({ tile, week }) => `${tile} ${week}`);
  const rows = await loadExpectations(sql, layerId, tiles, weekOf(view.from), weekOf(view.to));
  const weeks = rows.flatMap(({ tile, week, expected }) => {
    const ofWeek = observations.get(`${tile} ${week}`);
    return ofWeek ? [{ tile, observations: ofWeek, expected }] : [];
  });
  return [...groupBy(weeks, ({ tile }) => tile)].map(([tile, ofTile]) => [tile, { kind: "anomaly", weeks: ofTile }]);
}

/** The pixels of confirmed and ended alerts. */
async function changeInputs(sql: Sql, layerId: number, tiles: Tile[], view: View): Promise<[Tile, TileInputs][]> {
  const rows = await sql.rows<{ tile: Tile; cells: Uint8Array }>(
    `select tile, cells from pieces join alerts on alerts.id = alert_id
     where pieces.layer_id = $1 and tile = any($2) and last_onset >= $3 and first_onset <= $4
       and pieces.direction = $5 and status in ('confirmed', 'ended') and cause <> all($6) order by pieces.id`,
    [layerId, tiles, weekOf(view.from), weekOf(view.to), view.direction ?? "loss", hiddenCauses(view)],
  );
  const span = { firstDay: dayNumber(view.from), lastDay: dayNumber(view.to) };
  return [...groupBy(rows, ({ tile }) => tile)].map(([tile, pieces]) => [
    tile,
    { kind: "change", cells: pieces.map(({ cells }) => new Uint8Array(cells)), ...span },
  ]);
}

/** Tiles in which the view has nothing are left out. */
export async function loadTileInputs(
  sql: Sql,
  layerId: number,
  tiles: Tile[],
  view: View,
): Promise<Map<Tile, TileInputs>> {
  const load = {
    ndvi: observedInputs,
    nbr: observedInputs,
    ndmi: observedInputs,
    anomaly: anomalyInputs,
    change: changeInputs,
  }[view.kind];
  return new Map(await load(sql, layerId, tiles, view));
}
