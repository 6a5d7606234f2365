/** A map with no data on it. Its children add layers with `useLayer`, and what they draw appears beneath it. */
import Attribution from "ol/control/Attribution.js";
import ScaleLine from "ol/control/ScaleLine.js";
import Zoom from "ol/control/Zoom.js";
import ZoomToExtent from "ol/control/ZoomToExtent.js";
import { defaults as defaultInteractions } from "ol/interaction/defaults.js";
import type BaseLayer from "ol/layer/Base.js";
import TileLayer from "ol/layer/Tile.js";
import OpenMap from "ol/Map.js";
import { toLonLat } from "ol/proj.js";
import XYZ from "ol/source/XYZ.js";
import View from "ol/View.js";
import { type ComponentChildren, createContext, type VNode } from "preact";
import { useContext, useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Bounds } from "../../../src/platform/http/schemas.ts";
import { useCell } from "../app/cell.ts";
import { useSite } from "../app/site.ts";
import { theme } from "../app/theme.ts";
import { addCoordinates } from "./coordinates.ts";
import { extentOf, type Position } from "./geometry.ts";

/** What is drawn over what. */
export const DEPTH = { base: 0, data: 1, borders: 2, alerts: 3, labels: 4, pick: 5 };

/** A 10 m pixel is then some 30 screen pixels wide. */
const DEEPEST_ZOOM = 19;
const MARGIN_PX = 12;

const MapContext = createContext<OpenMap | undefined>(undefined);

export function useMap(): OpenMap {
  const map = useContext(MapContext);
  if (!map) {
    throw new Error("A layer was drawn outside a map.");
  }
  return map;
}

/** Keeps a layer on the map, and makes it anew when an input or the theme changes. */
export function useLayer<Layer extends BaseLayer>(create: () => Layer, inputs: unknown[]): Layer {
  const map = useMap();
  const layer = useMemo(create, [useCell(theme), ...inputs]);
  useEffect(() => {
    map.addLayer(layer);
    return () => {
      map.removeLayer(layer);
    };
  }, [map, layer]);
  return layer;
}

export interface Pick {
  position: Position;
  /** Where on the screen, for `map.getFeaturesAtPixel`. */
  pixel: number[];
}

/** A click picks what is under the pointer, and Enter what is in the middle. */
export function usePick(onPick: (pick: Pick) => void): void {
  const map = useMap();
  useEffect(() => {
    const target = map.getTargetElement();
    if (!target) {
      return undefined;
    }
    const pick = (pixel: number[]): void => {
      const [longitude, latitude] = toLonLat(map.getCoordinateFromPixel(pixel));
      onPick({ position: [longitude, latitude], pixel });
    };
    const onClick = (event: { pixel: number[] }): void => pick(event.pixel);
    const onKey = (event: KeyboardEvent): void => {
      if (event.key === "Enter" && event.target === target) {
        pick([target.clientWidth / 2, target.clientHeight / 2]);
      }
    };
    map.on("click", onClick);
    target.addEventListener("keydown", onKey);
    return () => {
      map.un("click", onClick);
      target.removeEventListener("keydown", onKey);
    };
  }, [map, onPick]);
}

/** The control takes HTML, and the setting is text. */
function asHtml(text: string): string {
  return Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
}

function BaseMap({ url, attribution }: { url: string; attribution: string | null }): null {
  const attributions = attribution ? asHtml(attribution) : undefined;
  useLayer(
    () => new TileLayer({ source: new XYZ({ url, attributions }), className: "base-map", zIndex: DEPTH.base }),
    [url, attributions],
  );
  return null;
}

function createMap(target: HTMLElement): OpenMap {
  const map = new OpenMap({
    target,
    view: new View({ maxZoom: DEEPEST_ZOOM, enableRotation: false, showFullExtent: true }),
    // On a touch screen, a swipe scrolls the page until the map has been tapped.
    interactions: defaultInteractions({ onFocusOnly: matchMedia("(pointer: coarse)").matches }),
    controls: [new Zoom(), new ScaleLine(), new Attribution({ collapsible: false })],
  });
  addCoordinates(map);
  map.on("loadstart", () => target.setAttribute("aria-busy", "true"));
  map.on("loadend", () => target.removeAttribute("aria-busy"));
  return map;
}

function frame(map: OpenMap, bounds: Bounds, start: Bounds): () => void {
  const control = new ZoomToExtent({ extent: extentOf(bounds), label: "⌂", tipLabel: "Show it all" });
  map.addControl(control);
  map.getView().fit(extentOf(start), { padding: Array(4).fill(MARGIN_PX), maxZoom: DEEPEST_ZOOM - 2 });
  return () => map.removeControl(control);
}

interface MapViewProps {
  label: string;
  /** All that there is to see. */
  bounds: Bounds;
  /** What it opens on, if not all. */
  start?: Bounds;
  children: ComponentChildren;
}

export function MapView({ label, bounds, start = bounds, children }: MapViewProps): VNode {
  const { basemap } = useSite().settings;
  const target = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<OpenMap | undefined>(undefined);
  const hint = useId();

  useLayoutEffect(() => {
    const created = target.current ? createMap(target.current) : undefined;
    setMap(created);
    return () => created?.dispose();
  }, []);

  // Equal bounds in a new array must not move the map.
  useLayoutEffect(() => map && frame(map, bounds, start), [map, bounds.join(), start.join()]);

  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the map is worked with the keyboard */}
      <div ref={target} class="map" role="application" aria-label={label} aria-describedby={hint} tabIndex={0} />
      <p id={hint} hidden>
        The arrow keys move the map, plus and minus zoom it, and Enter picks what is in the middle.
      </p>
      {map && (
        <MapContext.Provider value={map}>
          {basemap && <BaseMap {...basemap} />}
          {children}
        </MapContext.Provider>
      )}
    </>
  );
}
