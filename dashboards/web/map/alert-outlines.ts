import Feature from "ol/Feature.js";
import VectorLayer from "ol/layer/Vector.js";
import VectorSource from "ol/source/Vector.js";
import type { AlertFeature } from "../../../src/features/alerts/schemas.ts";
import { HIGH_SEVERITY } from "../words/alert.ts";
import { haloed } from "./borders.ts";
import { projected } from "./geometry.ts";
import { DEPTH, useLayer } from "./view.tsx";

/** The magenta of an alert's images, which no ramp of NDVI or anomaly holds, and a much lighter blue. */
export const ALERT_COLOURS = { loss: "#c80082", gain: "#1e9be0" };

const DASHES = [4, 3];

export function AlertOutlines({ alerts }: { alerts: Pick<AlertFeature, "geometry" | "properties">[] }): null {
  useLayer(() => {
    const features = alerts.flatMap(({ geometry, properties: { direction, status, severity } }) => {
      const feature = new Feature(geometry ? projected(geometry) : undefined);
      feature.setStyle(
        haloed(
          ALERT_COLOURS[direction],
          severity > HIGH_SEVERITY ? 2 : 1.1,
          status === "provisional" ? DASHES : undefined,
        ),
      );
      return feature;
    });
    return new VectorLayer({ source: new VectorSource({ features }), zIndex: DEPTH.alerts });
  }, [alerts]);
  return null;
}
