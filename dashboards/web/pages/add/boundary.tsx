import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BoundaryInput } from "../../../../src/features/regions/schemas.ts";
import type { Bounds } from "../../../../src/platform/http/schemas.ts";
import { useSite } from "../../app/site.ts";
import { Borders } from "../../map/borders.ts";
import type { Position } from "../../map/geometry.ts";
import { Grid, Land, Sketch } from "../../map/sketch.ts";
import { MapView } from "../../map/view.tsx";
import { type Choices, Switch } from "../../parts/form.tsx";
import { Notice } from "../../parts/marks.tsx";
import { hectares, plural } from "../../words/format.ts";
import { Draw } from "./draw.tsx";
import { Upload } from "./upload.tsx";
import type { Preview } from "./use-preview.ts";

const WAYS = [
  ["upload", "Upload a file"],
  ["draw", "Draw it"],
] as const satisfies Choices;

const WORLD: Bounds = [-170, -55, 170, 72];

function Findings({ preview: { data, error } }: { preview: Preview }): VNode {
  if (error) {
    return (
      <Notice tone="bad" icon="warning">
        {error}
      </Notice>
    );
  }
  return (
    <div class="stack tight" role="status">
      {data ? (
        <Notice tone="good" icon="check">
          {hectares(data.area_ha)}
          {data.zones.length > 0 && ` in ${plural(data.zones.length, "zone")}`}
        </Notice>
      ) : (
        <Notice tone="unknown">Checking the boundary…</Notice>
      )}
      {data?.warnings.map((warning) => (
        <Notice key={warning} tone="caution" icon="warning">
          {warning}
        </Notice>
      ))}
    </div>
  );
}

interface BoundaryProps {
  boundary?: BoundaryInput;
  preview: Preview;
  onChange(boundary: BoundaryInput | undefined): void;
}

export function BoundaryStep({ boundary, preview, onChange }: BoundaryProps): VNode {
  const { basemap } = useSite().settings;
  const [way, setWay] = useState<(typeof WAYS)[number][0]>("upload");
  const [corners, setCorners] = useState<Position[]>([]);
  const [view, setView] = useState(WORLD);
  const uploaded = way === "upload" ? preview.data : undefined;
  if (uploaded && uploaded.bounds !== view) {
    setView(uploaded.bounds);
  }

  // With no base map, a view of the whole world has nothing to find a place by.
  const canDraw = way === "draw" && (basemap !== null || view !== WORLD);

  function draw(next: Position[]): void {
    setCorners(next);
    onChange(next.length < 3 ? undefined : { geojson: { type: "Polygon", coordinates: [[...next, next[0]]] } });
  }

  function changeWay(next: typeof way): void {
    setWay(next);
    draw([]);
  }

  return (
    <section class="card stack" aria-label="Boundary">
      <div class="row apart">
        <h2>1. Where</h2>
        <Switch label="How to give the boundary" choices={WAYS} value={way} onChange={changeWay} />
      </div>
      {way === "upload" ? (
        <Upload boundary={boundary} preview={preview} onChange={onChange} />
      ) : (
        <Draw hasMap={canDraw} corners={corners} onChange={draw} onGo={setView} />
      )}
      {(uploaded || canDraw) && (
        <MapView label="Map of the boundary" bounds={view}>
          {!basemap && <Grid />}
          {uploaded && <Land outline={uploaded.outline} />}
          {uploaded && <Borders outline={uploaded.outline} zones={uploaded.zones} />}
          {way === "draw" && <Sketch corners={corners} onPick={({ position }) => draw([...corners, position])} />}
        </MapView>
      )}
      {boundary && <Findings preview={preview} />}
      {!basemap && way === "draw" && (
        <p class="note">
          To draw over streets or photographs, start Leafwatch with <code>LEAFWATCH_BASEMAP</code> set to a tile
          service.
        </p>
      )}
    </section>
  );
}
