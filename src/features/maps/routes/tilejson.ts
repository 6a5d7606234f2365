import type { FastifyRequest } from "fastify";
import { LAST_LATITUDE, tileFrame } from "../../../core/geo/mercator.ts";
import { longitudeNear } from "../../../core/geo/projection.ts";
import { legendOf } from "../../../core/raster/map-style.ts";
import { clamp } from "../../../core/rounding.ts";
import { formatWeek, weekEnd, weekOf, weekStart } from "../../../core/week.ts";
import { shortHash } from "../../../platform/digest.ts";
import { V1 } from "../../../platform/http/api.ts";
import { linkTo } from "../../../platform/http/paging.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { GriddedLayer } from "../../regions/sql/layers.ts";
import { readRevisions } from "../../regions/sql/revisions.ts";
import { loadMapLayout, pixelsSpanned, showsPixels } from "../operations/layout.ts";
import { DEEPEST_ZOOM, type TileJson } from "../schemas.ts";
import type { View } from "../sql/tile-inputs.ts";

/** Past this many map pixels to one of the layer's, a client can enlarge the tiles with no loss. */
const ENLARGEMENT = 8;

/** The pixels across the view in which `center` shows the whole region. */
const VIEW_PIXELS = 1024;

function firstZoom(passes: (zoom: number) => boolean): number {
  return Array.from({ length: DEEPEST_ZOOM }, (_, zoom) => zoom).find(passes) ?? DEEPEST_ZOOM;
}

/** Its URLs name the view's dates, so all the tiles of one map are of one time. */
export async function tileJsonOf(
  request: FastifyRequest,
  sql: Sql,
  layer: GriddedLayer,
  view: View,
): Promise<TileJson> {
  const { grid, product, regionName } = layer;
  const { kind, from, to, direction, notable } = view;
  const layout = await loadMapLayout(sql, layer);
  const [west, , east] = layout.extent;
  const [south, north] = [1, 3].map((edge) => clamp(layout.extent[edge], -LAST_LATITUDE, LAST_LATITUDE));
  const spanned = (zoom: number): number => pixelsSpanned(tileFrame(zoom, 0, 0), grid, layout);
  const maxzoom = firstZoom((zoom) => spanned(zoom) <= 1 / ENLARGEMENT);
  const fitting = firstZoom((zoom) => Math.max(grid.width, grid.height) / spanned(zoom + 1) > VIEW_PIXELS);
  const middle = longitudeNear((west + east) / 2 + (west > east ? 180 : 0), 0);

  const [revisions] = await readRevisions(sql, layer.regionId);
  const revision = shortHash(kind === "change" ? revisions?.alerts : revisions?.data).slice(0, 8);
  const path = `${V1}/regions/${encodeURIComponent(regionName)}/maps/${kind}`;
  const parameters = { from, to, direction, notable: notable ? "true" : undefined, product };
  const legend = legendOf(view);
  const week = weekOf(from);
  return {
    tilejson: "3.0.0",
    name: `${regionName}: ${legend.title}`,
    description: `From ${from} to ${to}.${layer.simulated ? " The imagery is simulated." : ""}`,
    scheme: "xyz",
    tiles: [linkTo(request, `${path}/{z}/{x}/{y}.png`, { ...parameters, revision })],
    minzoom: 0,
    maxzoom,
    bounds: west > east ? [-180, south, 180, north] : [west, south, east, north],
    center: [middle, (south + north) / 2, Math.min(fitting, maxzoom)],
    map: kind,
    product,
    from,
    to,
    week: from === weekStart(week) && to === weekEnd(week) ? formatWeek(week) : null,
    detail_zoom: firstZoom((zoom) => showsPixels(tileFrame(zoom, 0, 0), grid, layout, view)),
    legend,
    geotiff: linkTo(request, `${path}/values.tif`, parameters),
  };
}
