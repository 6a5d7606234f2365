import { buffer, containsCoordinate, getCenter, getSize } from "ol/extent.js";
import Feature from "ol/Feature.js";
import { getInteriorPointOfArray } from "ol/geom/flat/interiorpoint.js";
import type MultiPolygon from "ol/geom/MultiPolygon.js";
import Point from "ol/geom/Point.js";
import VectorLayer from "ol/layer/Vector.js";
import type OpenMap from "ol/Map.js";
import { fromLonLat } from "ol/proj.js";
import VectorSource from "ol/source/Vector.js";
import { Circle, Fill, Stroke, Style, Text } from "ol/style.js";
import { useEffect } from "preact/hooks";
import type { Zone } from "../../../src/features/regions/schemas.ts";
import type { Bounds, Outline } from "../../../src/platform/http/schemas.ts";
import { fontFamily } from "../app/theme.ts";
import { extentOf, type Position, projected } from "./geometry.ts";
import { DEPTH, useLayer, useMap } from "./view.tsx";

/** Lines lie on imagery, whose colours are the same in both themes, so theirs are too. */
const INK = "#14201a";
const HALO = "#ffffff";

const LONGEST_LABEL = 24;

/** A zone that is smaller on the screen cannot be made out, and gets no label. */
const SMALLEST_ZONE_PX = 40;

/** A name stands this share of the way up its zone, which leaves the middle in view. */
const LABEL_HEIGHT = 0.3;

/** A line on a pale edge, which shows on dark and light ground alike. */
export function haloed(color: string, width: number, lineDash?: number[]): Style[] {
  return [
    new Style({ stroke: new Stroke({ color: `${HALO}c0`, width: 2 * width }) }),
    new Style({ stroke: new Stroke({ color, width, lineDash, lineCap: "butt" }), zIndex: 1 }),
  ];
}

export function outlineLayer(outlines: Outline[], style: Style | Style[], zIndex: number): VectorLayer {
  const features = outlines.map((outline) => new Feature(projected(outline)));
  return new VectorLayer({ source: new VectorSource({ features }), style, zIndex });
}

function sizeOf(bounds: Bounds): number {
  return Math.max(...getSize(extentOf(bounds)));
}

function labelPoint(shape: MultiPolygon): Point {
  const largest = shape.getPolygons().reduce((best, part) => (part.getArea() > best.getArea() ? part : best));
  const [, south, , north] = largest.getExtent();
  const level = [0, south + LABEL_HEIGHT * (north - south)];
  const [x, y] = getInteriorPointOfArray(largest.getFlatCoordinates(), 0, largest.getEnds(), 2, level, 0);
  return new Point([x, y]);
}

/** Each feature has the property `zone`. Labels that would overlap are left out. */
function labelLayer(zones: Zone[]): VectorLayer {
  const features = zones
    .filter(({ outline }) => outline.coordinates.length > 0)
    .map(
      ({ name, outline, bounds }) =>
        new Feature({ geometry: labelPoint(projected(outline)), zone: name, size: sizeOf(bounds) }),
    );
  const text = new Text({
    font: `600 12px ${fontFamily()}`,
    fill: new Fill({ color: INK }),
    stroke: new Stroke({ color: HALO, width: 3.5 }),
    padding: [6, 6, 6, 6],
  });
  const style = new Style({ text });
  return new VectorLayer({
    source: new VectorSource({ features }),
    declutter: true,
    zIndex: DEPTH.labels,
    style: (feature, resolution) => {
      if (feature.get("size") / resolution < SMALLEST_ZONE_PX) {
        return undefined;
      }
      const name: string = feature.get("zone");
      text.setText(name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name);
      return style;
    },
  });
}

/** The outline of a region, and its zones with their names. */
export function Borders({ outline, zones }: { outline: Outline; zones: Zone[] }): null {
  const zoneStyle = [`${HALO}50`, `${INK}b0`].map(
    (color, zIndex) => new Style({ stroke: new Stroke({ color, width: zIndex === 0 ? 2.5 : 1 }), zIndex }),
  );
  useLayer(
    () =>
      outlineLayer(
        zones.map((zone) => zone.outline),
        zoneStyle,
        DEPTH.borders,
      ),
    [zones],
  );
  useLayer(() => outlineLayer([outline], haloed(INK, 1.25), DEPTH.borders), [outline]);
  useLayer(() => labelLayer(zones), [zones]);
  return null;
}

/** Moves the map only if the zone is off it, or too small to be made out. */
function bringIntoView(map: OpenMap, { bounds }: Zone): void {
  const view = map.getView();
  const extent = extentOf(bounds);
  const size = sizeOf(bounds);
  if (
    !containsCoordinate(view.calculateExtent(), getCenter(extent)) ||
    size / (view.getResolution() ?? 1) < SMALLEST_ZONE_PX
  ) {
    view.fit(buffer(extent, 2 * size));
  }
}

/** What the user has picked. */
export function Picked({ zone, position }: { zone?: Zone; position?: Position }): null {
  const map = useMap();
  useEffect(() => zone && bringIntoView(map, zone), [map, zone?.name]);
  useLayer(() => outlineLayer(zone ? [zone.outline] : [], haloed(INK, 3), DEPTH.pick), [zone]);
  useLayer(() => {
    const ring = (color: string, width: number): Style =>
      new Style({ image: new Circle({ radius: 8, stroke: new Stroke({ color, width }) }) });
    const features = position ? [new Feature(new Point(fromLonLat(position)))] : [];
    return new VectorLayer({
      source: new VectorSource({ features }),
      style: [ring(HALO, 6), ring(INK, 2.5)],
      zIndex: DEPTH.pick,
    });
  }, [position?.join()]);
  return null;
}
