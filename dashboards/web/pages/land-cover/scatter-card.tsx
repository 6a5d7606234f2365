import type { VNode } from "preact";
import { useCallback } from "preact/hooks";
import { groupBy } from "../../../../src/core/groups.ts";
import type { LandObject, ObjectPage } from "../../../../src/features/objects/schemas.ts";
import { setQuery } from "../../app/location.ts";
import { ChartCanvas, type LineChart } from "../../charts/canvas.tsx";
import { Key } from "../../charts/key.tsx";
import { formatPosition } from "../../map/geometry.ts";
import { Loaded } from "../../parts/states.tsx";
import { featureName, featureValue } from "../../words/feature.ts";
import { count, hectares } from "../../words/format.ts";
import { useFeature } from "./feature-choice.tsx";
import { NO_CLASS, type Scope, useObjects, yearUrl } from "./scope.ts";

/** More dots than this only hide one another. */
const MOST_DOTS = 2000;

interface ScatterProps {
  objects: LandObject[];
  x: string;
  y: string;
  colourOf: Scope["colourOf"];
}

function configure({ objects, x, y, colourOf }: ScatterProps): LineChart {
  const measured = objects.filter((object) => typeof object[x] === "number" && typeof object[y] === "number");
  // The first is drawn on top, so that a rare class is not hidden.
  const groups = [...groupBy(measured, (object) => object.class).values()].sort(
    (one, other) => one.length - other.length,
  );
  const objectOf = (item: { datasetIndex: number }, index: number): LandObject => groups[item.datasetIndex][index];
  const datasets = groups.map((group) => ({
    data: group.map((object) => ({ x: Number(object[x]), y: Number(object[y]) })),
    showLine: false,
    pointRadius: 2.75,
    backgroundColor: colourOf(group[0].class),
    borderColor: "#10181460",
    borderWidth: 0.5,
  }));
  const axis = (feature: string): object => ({ type: "linear", title: { display: true, text: featureName(feature) } });
  return {
    type: "line",
    data: { datasets },
    options: {
      interaction: { mode: "nearest", intersect: true },
      scales: { x: axis(x), y: axis(y) },
      onClick(_, [dot]): void {
        if (dot) {
          const { longitude, latitude } = objectOf(dot, dot.index);
          setQuery({ point: formatPosition([longitude, latitude]) });
          scrollTo(0, 0);
        }
      },
      plugins: {
        tooltip: {
          callbacks: {
            title([item]): string {
              const object = objectOf(item, item.dataIndex);
              return `${object.class ?? NO_CLASS}, ${hectares(object.area_ha)}`;
            },
            label: ({ parsed }) => `${x} ${featureValue(parsed.x)}, ${y} ${featureValue(parsed.y)}`,
          },
        },
      },
    },
  };
}

function Scatter({ objects, x, y, colourOf }: ScatterProps): VNode {
  const draw = useCallback(() => configure({ objects, x, y, colourOf }), [objects, x, y, colourOf]);
  const names = [...new Set(objects.map((object) => object.class))].sort();
  return (
    <figure class="stack tight">
      <ChartCanvas label={`Objects by ${featureName(x)} and ${featureName(y)}, coloured by class.`} configure={draw} />
      <Key items={names.map((name) => ({ mark: "swatch", label: name ?? NO_CLASS, colour: colourOf(name) }))} />
    </figure>
  );
}

export function ScatterCard({ scope }: { scope: Scope }): VNode {
  const [x, across] = useFeature(scope, "x", "Across", "brightness");
  const [y, up] = useFeature(scope, "y", "Up", "ndvi");
  const query = { features: `${x},${y}`, sort: "shuffled", limit: MOST_DOTS };
  const resource = useObjects<ObjectPage>(scope, yearUrl(scope, "objects", query));
  return (
    <section class="card stack tight history tall-chart" aria-label="Scatter plot">
      <h2>One feature against another</h2>
      <div class="fields">
        {across}
        {up}
      </div>
      <Loaded resource={resource}>
        {({ items, total }) => (
          <>
            <Scatter objects={items} x={x} y={y} colourOf={scope.colourOf} />
            <p class="note">
              {total > items.length && `A sample of ${count(items.length)} of the ${count(total)} objects. `}
              Click a dot to see its object.
            </p>
          </>
        )}
      </Loaded>
    </section>
  );
}
