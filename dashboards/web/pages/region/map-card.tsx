import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { formatWeek, type Week } from "../../../../src/core/week.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { setQuery, useQuery } from "../../app/location.ts";
import { Key } from "../../charts/key.tsx";
import type { WeekPoint } from "../../charts/series.ts";
import { ALERT_COLOURS, AlertOutlines } from "../../map/alert-outlines.ts";
import { Borders, Picked } from "../../map/borders.ts";
import { formatPosition, holds, parseBounds } from "../../map/geometry.ts";
import { MAP_LAYERS, type MapLayerProps } from "../../map/layers.tsx";
import { WeekSlider } from "../../map/slider.tsx";
import { MapView, type Pick, useMap, usePick } from "../../map/view.tsx";
import { Switch } from "../../parts/form.tsx";
import type { Choice } from "./choice.ts";
import type { AlertsOnMap } from "./use-alerts-on-map.ts";

export function showWeek(week: Week): void {
  setQuery({ week: formatWeek(week) });
}

/** A zone's name picks the zone, any other place in the region its pixel, and a place outside it nothing. */
function Picker({ region: { outline, zones } }: { region: Region }): null {
  const map = useMap();
  const onPick = useCallback(
    ({ position, pixel }: Pick) => {
      const named: string | undefined = map.forEachFeatureAtPixel(pixel, (feature) => feature.get("zone"));
      if (named !== undefined || !holds(outline, position)) {
        setQuery({ zone: named, point: null });
      } else {
        setQuery({ zone: zones.find((zone) => holds(zone.outline, position))?.name, point: formatPosition(position) });
      }
    },
    [map, outline, zones],
  );
  usePick(onPick);
  return null;
}

function AlertKey({ alerts: { features, note } }: { alerts: AlertsOnMap }): VNode {
  const has = (value: string): boolean =>
    features.some(({ properties }) => [properties.direction, properties.status].some((own) => own === value));
  return (
    <>
      <Key
        items={[
          has("loss") && { mark: "outline", label: "Loss", colour: ALERT_COLOURS.loss },
          has("gain") && { mark: "outline", label: "Gain", colour: ALERT_COLOURS.gain },
          has("provisional") && { mark: "dashed-outline", label: "Provisional" },
        ]}
      />
      {note && <span class="note">{note}</span>}
    </>
  );
}

interface MapCardProps {
  view: MapLayerProps;
  series: WeekPoint[];
  choice: Choice;
  alerts: AlertsOnMap;
}

export function MapCard({ view, series, choice, alerts }: MapCardProps): VNode {
  const { region, week, isLatest } = view;
  const query = useQuery();
  const { id, label, Layer } = MAP_LAYERS.find((layer) => layer.id === query.get("layer")) ?? MAP_LAYERS[0];
  const showsAlerts = query.get("alerts") !== "off";
  const showsAll = query.get("alerts") === "all";
  return (
    <section class="card stack tight map-card" aria-label="Map">
      <div class="row apart">
        <Switch
          label="Layer"
          choices={MAP_LAYERS.map((layer) => [layer.id, layer.label] as const)}
          value={id}
          onChange={(layer) => setQuery({ layer })}
        />
        <div class="row">
          <label class="check note">
            <input
              type="checkbox"
              checked={showsAlerts}
              onChange={() => setQuery({ alerts: showsAlerts ? "off" : null })}
            />
            Alerts
          </label>
          {showsAlerts && (
            <label class="check note">
              <input
                type="checkbox"
                checked={showsAll}
                onChange={() => setQuery({ alerts: showsAll ? null : "all" })}
              />
              Weather and cropping
            </label>
          )}
          {showsAlerts && <AlertKey alerts={alerts} />}
        </div>
      </div>
      <MapView
        label={`Map of ${region.name}: ${label}`}
        bounds={region.bounds}
        start={parseBounds(query.get("bounds"))}
      >
        <WeekSlider
          series={series}
          week={week}
          onChange={showWeek}
          onLatest={isLatest ? undefined : () => setQuery({ week: null })}
        />
        <Layer {...view} showsAll={showsAll} />
        <Borders outline={region.outline} zones={region.zones} />
        {showsAlerts && <AlertOutlines alerts={alerts.features} />}
        <Picked zone={choice.point ? undefined : choice.zone} position={choice.point} />
        <Picker region={region} />
      </MapView>
    </section>
  );
}
