import type { VNode } from "preact";
import { useCallback, useState } from "preact/hooks";
import { formatWeek, weekOf } from "../../../../src/core/week.ts";
import type { ClassPage, LabelPage, ObjectAt, ObjectCollection } from "../../../../src/features/objects/schemas.ts";
import { regionPath, setQuery, useQuery } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { Key } from "../../charts/key.tsx";
import { refreshAll } from "../../data/live.ts";
import { api } from "../../data/request.ts";
import { Borders } from "../../map/borders.ts";
import { formatPosition, parseBounds } from "../../map/geometry.ts";
import { LabelDots, ObjectShapes, PickedObject, useViewBox } from "../../map/objects.ts";
import { Raster } from "../../map/raster.tsx";
import { MapView, type Pick, usePick } from "../../map/view.tsx";
import { Download } from "../../parts/download.tsx";
import { type Choices, chosen, Select, Switch } from "../../parts/form.tsx";
import { Notice } from "../../parts/marks.tsx";
import { count, date, hectares, plural } from "../../words/format.ts";
import { saveLabel } from "./labelling.tsx";
import { NO_CLASS, type Scope, useObjects, yearUrl } from "./scope.ts";

/** More outlines than this would take many megabytes, and are specks at the scale that shows them all. */
const MOST_OUTLINES = 3000;

const NO_ZONES: never[] = [];

function ClassKey({ scope, figures }: { scope: Scope; figures: ClassPage }): VNode {
  const items = figures.items.map((row) => ({
    mark: "swatch",
    label: `${row.class ?? NO_CLASS} ${hectares(row.hectares)}`,
    colour: scope.colourOf(row.class),
  }));
  return <Key items={items} />;
}

/** All the year's objects if they are few, and otherwise the largest of those in view. */
function Objects({ scope, figures, filled }: { scope: Scope; figures: ClassPage; filled: boolean }): VNode {
  const box = useViewBox();
  const total = figures.items.reduce((sum, row) => sum + row.objects, 0);
  const bbox = total > MOST_OUTLINES ? box : undefined;
  const query = { format: "geojson", features: "ndvi", sort: "area", limit: MOST_OUTLINES, bbox };
  const { data, error } = useObjects<ObjectCollection>(scope, yearUrl(scope, "objects", query));
  const day = data?.features[0]?.properties.date;
  return (
    <>
      <ObjectShapes objects={data} colourOf={filled ? scope.colourOf : undefined} />
      {filled && <ClassKey scope={scope} figures={figures} />}
      {!filled && day && (
        <Raster
          region={scope.region.name}
          map="ndvi"
          query={{ product: scope.product, week: formatWeek(weekOf(day)) }}
        />
      )}
      {error && (
        <Notice tone="caution" icon="warning">
          The objects could not be loaded. {error.message}
        </Notice>
      )}
      <div class="row">
        <p class="note">
          {data && data.total > data.features.length
            ? `Of ${count(data.total)} objects in view, the ${count(MOST_OUTLINES)} largest are drawn. Zoom in for the rest.`
            : `${plural(total, "object")}${day ? `, the largest as seen on ${date(day)}` : ""}. Dots are labels.`}
        </p>
        <span class="push">
          <Download href={yearUrl(scope, "objects", { format: "csv" })} format="CSV" of="the objects" />
          <Download href={yearUrl(scope, "objects", { format: "geojson" })} format="GeoJSON" of="the objects" />
        </span>
      </div>
    </>
  );
}

function Picker({ onPick }: { onPick(pick: Pick): void }): null {
  usePick(onPick);
  return null;
}

export function MapCard({ scope, picked }: { scope: Scope; picked?: ObjectAt }): VNode {
  const { region, year, cover, classes, colourOf } = scope;
  const query = useQuery();
  const canWrite = useSite().settings.can_write;
  const layers: Choices = [...(cover.model ? [["classes", "Classes"] as const] : []), ["ndvi", "Greenness"]];
  const layer = chosen(layers, query.get("layer"));
  const brushes: Choices = [["", "Shows the object"], ...classes.map((name) => [name, `Labels it ${name}`] as const)];
  // It is kept out of the URL, so that no link makes a click change something.
  const [brush, setBrush] = useState("");
  const [fault, setFault] = useState<string | undefined>(undefined);
  const figures = useObjects<ClassPage>(scope, yearUrl(scope, "classes")).data;
  const labels = useObjects<LabelPage>(scope, api(regionPath(region.name, "labels"), { year })).data;
  const onPick = useCallback(
    ({ position }: Pick) => {
      setQuery({ point: formatPosition(position) });
      setFault(undefined);
      if (brush) {
        saveLabel(scope, position, brush).then(refreshAll, (error: Error) => setFault(error.message));
      }
    },
    [brush, scope],
  );
  return (
    <section class="card stack tight map-card objects-card" aria-label="Map">
      <div class="row apart to-foot">
        {layers.length > 1 ? (
          <Switch label="Layer" choices={layers} value={layer} onChange={(value) => setQuery({ layer: value })} />
        ) : (
          <h2>Objects of {year}</h2>
        )}
        {canWrite && classes.length > 0 && (
          <Select label="A click on the map" choices={brushes} value={brush} onChange={setBrush} />
        )}
      </div>
      <MapView
        label={`Map of the objects of ${region.name} in ${year}`}
        bounds={region.bounds}
        start={parseBounds(query.get("bounds"))}
      >
        {figures && <Objects scope={scope} figures={figures} filled={layer === "classes"} />}
        <Borders outline={region.outline} zones={NO_ZONES} />
        <LabelDots labels={labels?.items} colourOf={colourOf} />
        <PickedObject outline={picked?.object?.geometry} />
        <Picker onPick={onPick} />
      </MapView>
      {fault && (
        <Notice tone="bad" icon="warning">
          {fault}
        </Notice>
      )}
    </section>
  );
}
