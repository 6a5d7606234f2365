import Control from "ol/control/Control.js";
import type OpenMap from "ol/Map.js";
import { toLonLat } from "ol/proj.js";
import { place } from "../words/format.ts";

/** Shows where the pointer is, or with no pointer on the map, where the middle is. */
export function addCoordinates(map: OpenMap): void {
  const element = Object.assign(document.createElement("div"), { className: "coordinates" });
  const show = (coordinate: number[] | undefined = map.getView().getCenter()): void => {
    element.textContent = coordinate ? place(toLonLat(coordinate)) : "";
  };
  map.addControl(new Control({ element }));
  map.on("pointermove", (event) => show(event.coordinate));
  map.on("moveend", () => show());
  map.getViewport()?.addEventListener("pointerleave", () => show());
}
