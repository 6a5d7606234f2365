/** The layers that a region's map offers. Each draws itself with `useLayer`, and returns its legend. */
import type { FunctionComponent } from "preact";
import { formatWeek, type Week } from "../../../src/core/week.ts";
import type { Region } from "../../../src/features/status/schemas.ts";
import { Raster } from "./raster.tsx";

export interface MapLayerProps {
  region: Region;
  product: string;
  week: Week;
  /** True if the user has chosen no week, and so wants the present state of things. */
  isLatest: boolean;
}

interface LayerProps extends MapLayerProps {
  /** Whether the user has asked for weather and cropping too. */
  showsAll: boolean;
}

export interface MapLayer {
  /** Its name in the URL. */
  id: string;
  label: string;
  Layer: FunctionComponent<LayerProps>;
}

export const MAP_LAYERS: MapLayer[] = [
  {
    id: "ndvi",
    label: "Greenness",
    Layer: ({ region, product, week }) => (
      <Raster region={region.name} map="ndvi" query={{ product, week: formatWeek(week) }} />
    ),
  },
  {
    id: "anomaly",
    label: "Against normal",
    Layer: ({ region, product, week }) => (
      <Raster region={region.name} map="anomaly" query={{ product, week: formatWeek(week) }} />
    ),
  },
  {
    id: "change",
    label: "Date of loss",
    Layer: ({ region, product, week, isLatest, showsAll }) => (
      <Raster
        region={region.name}
        map="change"
        query={{ product, to: isLatest ? undefined : formatWeek(week), notable: showsAll ? undefined : "true" }}
      />
    ),
  },
];
