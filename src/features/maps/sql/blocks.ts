/** A view at low zoom, from what Postgres holds, so that no pixels are read. */
import { type Grid, TILE_SIZE, type Tile, tileWindow, type Window } from "../../../core/geo/grid.ts";
import { groupBy } from "../../../core/groups.ts";
import { isSwirIndex } from "../../../core/raster/infrared.ts";
import { WHOLE_REGION } from "../../../core/raster/zone-masks.ts";
import { VarintReader } from "../../../core/varint.ts";
import { dayNumber, weekOf, weekStart } from "../../../core/week.ts";
import { MOST_HEAD_BYTES, readSummaryHead, type SummaryHead } from "../../../core/weekly/summary.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { hiddenCauses, type View } from "./tile-inputs.ts";

/** Squares of a layer's grid, `side` pixels wide and counted from its corner, each with one value. */
export interface Blocks {
  side: number;
  cells: { column: number; row: number; value: number }[];
}

/** The sum that a map's mean is taken from, and its count of pixels. */
function termsOf(head: SummaryHead, kind: View["kind"]): [number, number] {
  if (isSwirIndex(kind)) {
    return head.swir?.index === kind ? [head.swir.sum, head.swir.pixels] : [0, 0];
  }
  return kind === "ndvi" ? [head.sum, head.pixels] : [head.anomalySum, head.compared];
}

function meanOfHeads(heads: { head: Uint8Array }[], kind: View["kind"]): number {
  const terms = heads
    .filter(({ head }) => head.length > 0)
    .map(({ head }) => readSummaryHead(new VarintReader(head)))
    .filter(({ zone }) => zone === WHOLE_REGION)
    .map((head) => termsOf(head, kind));
  return terms.reduce((total, [sum]) => total + sum, 0) / terms.reduce((total, [, pixels]) => total + pixels, 0);
}

function blockOf(grid: Grid, tile: Tile, side: number): Pick<Window, "column" | "row"> {
  const { column, row } = tileWindow(grid, tile);
  return { column: Math.floor(column / side), row: Math.floor(row / side) };
}

/** Blocks of `stride` by `stride` tiles, each with the mean NDVI, anomaly or index of its first tile. */
export async function loadMeanBlocks(
  sql: Sql,
  { id, grid }: GriddedLayer,
  tiles: Tile[],
  view: View,
  stride: number,
): Promise<Blocks> {
  const side = stride * TILE_SIZE;
  const blocks = groupBy(tiles, (tile) => Object.values(blockOf(grid, tile, side)).join());
  const rows = await sql.rows<{ tile: Tile; head: Uint8Array }>(
    `select tile, substring(summary for ${MOST_HEAD_BYTES}) as head from tile_weeks
     where layer_id = $1 and tile = any($2) and week between $3 and $4 order by tile`,
    [id, [...blocks.values()].map(([first]) => first), weekOf(view.from), weekOf(view.to)],
  );
  const cells = [...groupBy(rows, ({ tile }) => tile)].flatMap(([tile, heads]) => {
    const mean = meanOfHeads(heads, view.kind);
    return Number.isFinite(mean) ? { ...blockOf(grid, tile, side), value: Math.round(mean) } : [];
  });
  return { side, cells };
}

/** The blocks that hold the middle of a confirmed patch's piece, each with the week of the latest, as a day number. */
export async function loadChangeBlocks(
  sql: Sql,
  layerId: number,
  tiles: Tile[],
  view: View,
  side: number,
): Promise<Blocks> {
  const rows = await sql.rows<{ column: number; row: number; week: number }>(
    `select (first_column + last_column) / 2 / $6 as "column", (first_row + last_row) / 2 / $6 as "row",
       max(least(last_onset, $4)) as week
     from pieces join alerts on alerts.id = alert_id
     where pieces.layer_id = $1 and tile = any($2) and last_onset >= $3 and first_onset <= $4
       and pieces.direction = $5 and status in ('confirmed', 'ended') and cause <> all($7)
     group by 1, 2 order by 1, 2`,
    [layerId, tiles, weekOf(view.from), weekOf(view.to), view.direction ?? "loss", side, hiddenCauses(view)],
  );
  return { side, cells: rows.map(({ week, ...cell }) => ({ ...cell, value: dayNumber(weekStart(week)) })) };
}
