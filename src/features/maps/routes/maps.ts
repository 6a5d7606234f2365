import { createReadStream } from "node:fs";
import { mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { finished } from "node:stream/promises";
import type { FastifyReply } from "fastify";
import type { z } from "zod";
import { InputError, NotFoundError } from "../../../core/errors.ts";
import { TILE_SIZE, tilesAcross } from "../../../core/geo/grid.ts";
import { tileFrame } from "../../../core/geo/mercator.ts";
import { type Api, type Backend, V1 } from "../../../platform/http/api.ts";
import { answers, BYTES } from "../../../platform/http/openapi.ts";
import { offerFile } from "../../../platform/http/paging.ts";
import { daysOf, oneWeek } from "../../../platform/http/periods.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import { layerNamed } from "../../regions/routes/lookups.ts";
import { type GriddedLayer, listTiles } from "../../regions/sql/layers.ts";
import { planDrawing } from "../operations/drawing.ts";
import { weeksRead } from "../operations/layout.ts";
import { chooseView } from "../operations/view.ts";
import { MapPath, MapQuery, TileJson, TilePath, TileQuery } from "../schemas.ts";
import { loadTileInputs, type View } from "../sql/tile-inputs.ts";
import { TASKS } from "../tasks/index.ts";
import { PNG_ANSWERS, sendDrawing } from "./pictures.ts";
import { tileJsonOf } from "./tilejson.ts";

const tags = ["maps"];
const MAP = `${V1}/regions/:region/maps/:map`;

/** The tiles of a GeoTIFF, times the weeks in it: five Landsat scenes for one week, or 90 tiles for a year. */
const MOST_GEOTIFF_TILE_WEEKS = 5000;

async function findView(
  sql: Sql,
  params: z.output<typeof MapPath>,
  query: z.output<typeof MapQuery>,
): Promise<[GriddedLayer, View]> {
  const layer = await layerNamed(sql, params.region, query.product);
  const { week, direction, notable } = query;
  const choice = { ...daysOf(query), week: week && oneWeek(week), direction, notable };
  return [layer, await chooseView(sql, layer, params.map, choice)];
}

async function sendGeoTiff(reply: FastifyReply, backend: Backend, layer: GriddedLayer, view: View): Promise<void> {
  const { database, queryThread } = backend;
  const work = tilesAcross(layer.grid) * Math.ceil(layer.grid.height / TILE_SIZE) * weeksRead(view);
  if (work > MOST_GEOTIFF_TILE_WEEKS) {
    throw new InputError(
      `This map is ${work} tiles times weeks, and a download may be ${MOST_GEOTIFF_TILE_WEEKS}. Give a shorter range, or use \`leafwatch export\`.`,
    );
  }
  const inputsByTile = await loadTileInputs(database, layer.id, await listTiles(database, layer.id), view);
  // A TIFF's header is written last, so it cannot be streamed as it is made.
  const folder = await mkdtemp(join(tmpdir(), "leafwatch-map-"));
  try {
    const path = join(folder, "map.tif");
    await queryThread.for(reply)(TASKS.exportMap, { layer, view, inputsByTile, path });
    offerFile(reply, "image/tiff; application=geotiff", `${layer.regionName}-${view.kind}-${view.from}-${view.to}.tif`);
    reply.header("content-length", (await stat(path)).size).send(createReadStream(path));
    await finished(reply.raw).catch(() => {});
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

export function mapRoutes(api: Api, backend: Backend): void {
  const { database } = backend;

  api.get(
    MAP,
    {
      schema: {
        tags,
        operationId: "getMap",
        summary: "A map's TileJSON, with its legend",
        params: MapPath,
        querystring: MapQuery,
        response: answers(TileJson),
      },
    },
    async (request) => tileJsonOf(request, database, ...(await findView(database, request.params, request.query))),
  );

  api.get(
    `${MAP}/:z/:x/:y.png`,
    {
      schema: {
        tags,
        operationId: "getMapTile",
        summary: "An XYZ tile in Web Mercator",
        params: TilePath,
        querystring: TileQuery,
        response: PNG_ANSWERS,
      },
    },
    async ({ params, query }, reply) => {
      const { z, x, y } = params;
      if (Math.max(x, y) >= 2 ** z) {
        throw new NotFoundError(`At zoom ${z}, x and y run from 0 to ${2 ** z - 1}.`);
      }
      const [layer, view] = await findView(database, params, query);
      return sendDrawing(reply, backend, await planDrawing(database, layer, view, tileFrame(z, x, y)));
    },
  );

  api.get(
    `${MAP}/values.tif`,
    {
      schema: {
        tags,
        operationId: "getMapValues",
        summary: "A map's values as a GeoTIFF, on the layer's own grid",
        params: MapPath,
        querystring: MapQuery,
        response: answers({ "image/tiff": BYTES }),
      },
    },
    async ({ params, query }, reply) => {
      await sendGeoTiff(reply, backend, ...(await findView(database, params, query)));
      return reply;
    },
  );
}
