import Feature from "ol/Feature.js";
import LineString from "ol/geom/LineString.js";
import MultiPoint from "ol/geom/MultiPoint.js";
import Polygon from "ol/geom/Polygon.js";
import Graticule from "ol/layer/Graticule.js";
import VectorLayer from "ol/layer/Vector.js";
import { unByKey } from "ol/Observable.js";
import { fromLonLat } from "ol/proj.js";
import VectorSource from "ol/source/Vector.js";
import { Circle, Fill, Stroke, Style, Text } from "ol/style.js";
import { useEffect } from "preact/hooks";
import type { Outline } from "../../../src/platform/http/schemas.ts";
import { colour, fontFamily } from "../app/theme.ts";
import { outlineLayer } from "./borders.ts";
import type { Position } from "./geometry.ts";
import { DEPTH, type Pick, useLayer, useMap, usePick } from "./view.tsx";

function shapeStyle(): Style {
  return new Style({
    fill: new Fill({ color: colour("band") }),
    stroke: new Stroke({ color: colour("accent"), width: 2 }),
    image: new Circle({ radius: 4.5, fill: new Fill({ color: colour("accent") }) }),
  });
}

/** A shape that gains a corner at each pick. */
export function Sketch({ corners, onPick }: { corners: Position[]; onPick(pick: Pick): void }): null {
  const map = useMap();
  usePick(onPick);
  useEffect(() => {
    // Two quick clicks are two corners, however far apart, and must not zoom.
    const key = map.on("dblclick", () => false);
    return () => unByKey(key);
  }, [map]);
  useLayer(() => {
    const points = corners.map((corner) => fromLonLat(corner));
    const shape = points.length > 2 ? new Polygon([[...points, points[0]]]) : new LineString(points);
    const features = [new Feature(shape), new Feature(new MultiPoint(points))];
    return new VectorLayer({ source: new VectorSource({ features }), style: shapeStyle(), zIndex: DEPTH.pick });
  }, [corners]);
  return null;
}

/** Ground for a boundary that has no imagery on it. */
export function Land({ outline }: { outline: Outline }): null {
  useLayer(() => outlineLayer([outline], shapeStyle(), DEPTH.data), [outline]);
  return null;
}

/** Lines of latitude and longitude, to find one's way by where there is no base map. */
export function Grid(): null {
  useLayer(() => {
    const text = { font: `11px ${fontFamily()}`, fill: new Fill({ color: colour("muted") }) };
    return new Graticule({
      showLabels: true,
      targetSize: 130,
      strokeStyle: new Stroke({ color: colour("map-grid"), width: 1 }),
      lonLabelStyle: new Text({ ...text, textBaseline: "bottom" }),
      latLabelStyle: new Text({ ...text, textAlign: "end", offsetX: -4 }),
      zIndex: DEPTH.base,
    });
  }, []);
  return null;
}
