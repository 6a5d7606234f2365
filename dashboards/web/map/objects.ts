/** Objects and their labels as layers. */
import Feature from "ol/Feature.js";
import Point from "ol/geom/Point.js";
import VectorLayer from "ol/layer/Vector.js";
import VectorImageLayer from "ol/layer/VectorImage.js";
import { fromLonLat, toLonLat } from "ol/proj.js";
import VectorSource from "ol/source/Vector.js";
import { Circle, Fill, Stroke, Style } from "ol/style.js";
import { useEffect, useState } from "preact/hooks";
import type { Label, ObjectCollection } from "../../../src/features/objects/schemas.ts";
import type { Outline } from "../../../src/platform/http/schemas.ts";
import { haloed, outlineLayer } from "./borders.ts";
import { formatPosition, projected } from "./geometry.ts";
import { DEPTH, useLayer, useMap } from "./view.tsx";

type ColourOf = (name: string | null) => string;

const INK = "#101814";
const PAPER = "#ffffff";

/** Metres. A view that is wider takes in every longitude. */
const HALF_THE_WORLD = 20_000_000;

/** What the map shows, as `west,south,east,north`, once it has stopped moving. */
export function useViewBox(): string | undefined {
  const map = useMap();
  const [box, setBox] = useState<string | undefined>(undefined);
  useEffect(() => {
    const measure = (): void => {
      const [left, bottom, right, top] = map.getView().calculateExtent();
      const corners = [...toLonLat([left, bottom]), ...toLonLat([right, top])];
      setBox(right - left < HALF_THE_WORLD ? formatPosition(corners) : undefined);
    };
    measure();
    map.on("moveend", measure);
    return () => map.un("moveend", measure);
  }, [map]);
  return box;
}

/** With no colours, only outlines. They are drawn to an image, which pans smoothly however many there are. */
export function ObjectShapes({ objects, colourOf }: { objects?: ObjectCollection; colourOf?: ColourOf }): null {
  useLayer(() => {
    const stroke = new Stroke({ color: `${INK}50`, width: 0.7 });
    // Greenness runs from nearly white to nearly black, so a line over it needs both.
    const bare = haloed(`${INK}c0`, 0.8);
    const styles = new Map<string | null, Style>();
    const features = (objects?.features ?? []).map(({ geometry, properties: { class: name } }) => {
      const style = styles.get(name) ?? new Style({ stroke, fill: colourOf && new Fill({ color: colourOf(name) }) });
      styles.set(name, style);
      const feature = new Feature(projected(geometry));
      feature.setStyle(colourOf ? style : bare);
      return feature;
    });
    return new VectorImageLayer({
      source: new VectorSource({ features }),
      zIndex: DEPTH.borders,
      className: "objects",
    });
  }, [objects, colourOf]);
  return null;
}

export function LabelDots({ labels, colourOf }: { labels?: Label[]; colourOf: ColourOf }): null {
  useLayer(() => {
    const features = (labels ?? []).map(
      ({ longitude, latitude, class: name }) =>
        new Feature({ geometry: new Point(fromLonLat([longitude, latitude])), name }),
    );
    const dot = (radius: number, color: string): Style =>
      new Style({ image: new Circle({ radius, fill: new Fill({ color }) }) });
    const names = new Set(labels?.map((label) => label.class));
    const styles = new Map([...names].map((name) => [name, [dot(6, INK), dot(5, PAPER), dot(3.5, colourOf(name))]]));
    return new VectorLayer({
      source: new VectorSource({ features }),
      style: (feature) => styles.get(feature.get("name")),
      zIndex: DEPTH.labels,
    });
  }, [labels, colourOf]);
  return null;
}

export function PickedObject({ outline }: { outline?: Outline }): null {
  useLayer(() => outlineLayer(outline ? [outline] : [], haloed(INK, 2.5), DEPTH.pick), [outline]);
  return null;
}
