import type { VNode } from "preact";
import type { MapKind, TileJson } from "../../../src/features/maps/schemas.ts";
import { Key } from "../charts/key.tsx";
import { date } from "../words/format.ts";

/** What the two ends of each ramp mean, given the server's label for them. */
const ENDS: Record<MapKind, [(label: string) => string, (label: string) => string]> = {
  ndvi: [(value) => `${value} bare`, (value) => `dense leaves ${value}`],
  anomaly: [(value) => `${value.replace("-", "−")} less green`, (value) => `greener ${value}`],
  change: [date, date],
  nbr: [(value) => `${value.replace("-", "−")} burnt`, (value) => `lush ${value}`],
  ndmi: [(value) => `${value.replace("-", "−")} dry`, (value) => `moist ${value}`],
};

export function MapLegend({ tiles: { map, legend }, withOutside }: { tiles: TileJson; withOutside?: boolean }): VNode {
  const { title, stops, empty } = legend;
  const gradient = stops.map(({ colour, position }) => `${colour} ${100 * position}%`).join();
  const [low, high] = ENDS[map];
  return (
    <>
      <div class="ramp">
        <span>{title}</span>
        <div class="ramp-colours" style={{ backgroundImage: `linear-gradient(90deg, ${gradient})` }} />
        <div class="ramp-labels">
          <span>{low(stops[0].label)}</span>
          <span>{high(stops[stops.length - 1].label)}</span>
        </div>
      </div>
      <Key
        items={[
          { mark: "swatch", ...empty },
          withOutside && { mark: "swatch", label: "Outside the region", colour: "var(--map-ground)" },
        ]}
      />
    </>
  );
}
