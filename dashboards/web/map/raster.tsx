/** One of the server's maps as a layer, with its legend. */
import TileLayer from "ol/layer/Tile.js";
import XYZ from "ol/source/XYZ.js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { MapKind, TileJson } from "../../../src/features/maps/schemas.ts";
import { type Query, regionPath } from "../app/location.ts";
import { api, pathOf } from "../data/request.ts";
import { useResource } from "../data/resource.ts";
import { useSettled } from "../data/settled.ts";
import { Download } from "../parts/download.tsx";
import { Notice } from "../parts/marks.tsx";
import { MapLegend } from "./legend.tsx";
import { DEPTH, useLayer } from "./view.tsx";

/** True if a tile failed to load. */
function useTiles(tiles: TileJson | undefined): boolean {
  const [failed, setFailed] = useState(false);
  const url = tiles && pathOf(tiles.tiles[0]);
  const layer = useLayer(() => new TileLayer<XYZ>({ zIndex: DEPTH.data }), []);
  const maxZoom = tiles?.maxzoom;
  useEffect(() => {
    setFailed(false);
    const source = layer.getSource();
    if (url === undefined) {
      layer.setSource(null);
    } else if (source) {
      // The old tiles then stay until the new ones are there.
      source.setUrl(url);
    } else {
      const created = new XYZ({ url, maxZoom, interpolate: false, transition: 0, zDirection: -1 });
      created.on("tileloaderror", () => setFailed(true));
      layer.setSource(created);
    }
  }, [layer, url, maxZoom]);
  return failed;
}

export function Raster({ region, map, query }: { region: string; map: MapKind; query: Query }): VNode {
  const url = useSettled(api(regionPath(region, "maps", map), query));
  const { data, error } = useResource<TileJson>(url, { on: ["data", "alerts"], region, keep: true });
  const failed = useTiles(data);
  return (
    <>
      {(error || failed) && (
        <Notice tone="caution" icon="warning">
          {error?.message ?? "Part of the map could not be loaded."}
        </Notice>
      )}
      <div class="row legend">
        {data && (
          <>
            <MapLegend tiles={data} />
            <span class="push">
              <Download href={pathOf(data.geotiff)} format="GeoTIFF" of="this map" />
            </span>
          </>
        )}
      </div>
    </>
  );
}
