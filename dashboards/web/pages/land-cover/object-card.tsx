import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { LandObject, ObjectAt, ObjectWeekPage } from "../../../../src/features/objects/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { seriesOf } from "../../charts/series.ts";
import { YearsChart } from "../../charts/years.tsx";
import { api } from "../../data/request.ts";
import { type Resource, useResource } from "../../data/resource.ts";
import type { Position } from "../../map/geometry.ts";
import { Download } from "../../parts/download.tsx";
import { Empty, Loaded } from "../../parts/states.tsx";
import { featureName, featureValue } from "../../words/feature.ts";
import { date, hectares, percent, place } from "../../words/format.ts";
import { Labelling } from "./labelling.tsx";
import type { Scope } from "./scope.ts";

function Weeks({ scope: { region, product, year }, object }: { scope: Scope; object: LandObject }): VNode {
  const path = regionPath(region.name, "objects", object.id, "weekly");
  const { data, error } = useResource<ObjectWeekPage>(api(path, { product }), { on: ["data"], region: region.name });
  const series = useMemo(() => data && seriesOf(data.items.map((week) => ({ ...week, expected: null }))), [data]);
  return (
    <div class="stack tight history object-weeks">
      <div class="row apart">
        <h3>Its greenness, week by week</h3>
        <Download href={api(path, { product, format: "csv" })} format="CSV" of="the weeks of this object" />
      </div>
      <Loaded resource={{ data: series, error }}>
        {(weeks) => <YearsChart series={weeks} subject="this object" year={year} />}
      </Loaded>
    </div>
  );
}

function Features({ names, object }: { names: string[]; object: LandObject }): VNode {
  return (
    <details>
      <summary>Its features</summary>
      <table>
        <tbody>
          {names.map((name) => (
            <tr key={name}>
              <th scope="row">{featureName(name)}</th>
              <td class="number">{featureValue(object[name])}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </details>
  );
}

function Facts({ object }: { object: LandObject }): VNode {
  const facts = [
    object.probability !== null && `Probability ${percent(object.probability)}`,
    `Seen on ${date(object.date)}`,
    place([object.longitude, object.latitude]),
    object.cut && "Cut by a tile's border, so it may be part of a larger one",
  ];
  return (
    <div aria-live="polite">
      <h2>
        {object.class === null
          ? `An object of ${hectares(object.area_ha)}`
          : `${hectares(object.area_ha)} classified as ${object.class}`}
      </h2>
      <p class="note">{facts.filter(Boolean).join(" · ")}</p>
    </div>
  );
}

export function ObjectCard({
  scope,
  point,
  picked,
}: {
  scope: Scope;
  point?: Position;
  picked: Resource<ObjectAt>;
}): VNode {
  const canWrite = useSite().settings.can_write;
  return (
    <section class="card stack" aria-label="Object">
      {point ? (
        <Loaded resource={picked}>
          {({ object, labels }) =>
            object ? (
              <>
                <Facts object={object.properties} />
                {canWrite && <Labelling scope={scope} point={point} labels={labels} />}
                <Weeks scope={scope} object={object.properties} />
                <Features names={scope.cover.features} object={object.properties} />
              </>
            ) : (
              <Empty title={`No object of ${scope.year} lies here`}>
                It is outside the region, or water, or was not seen clear.
              </Empty>
            )
          }
        </Loaded>
      ) : (
        <Empty title="Click an object on the map">
          See its features and its weeks{canWrite && ", and say what it is"}.
        </Empty>
      )}
    </section>
  );
}
