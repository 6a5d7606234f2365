import type { VNode } from "preact";
import type { ClassPage } from "../../../../src/features/objects/schemas.ts";
import { useResource } from "../../data/resource.ts";
import { Download } from "../../parts/download.tsx";
import { Loaded } from "../../parts/states.tsx";
import { featureValue } from "../../words/feature.ts";
import { hectares } from "../../words/format.ts";
import { useFeature } from "./feature-choice.tsx";
import { Swatch } from "./labelling.tsx";
import { NO_CLASS, type Scope, yearUrl } from "./scope.ts";
import { Scrolling } from "./scrolling.tsx";

const FIGURES = [
  ["count", "Count"],
  ["sum", "Sum"],
  ["mean", "Mean"],
  ["min", "Minimum"],
  ["max", "Maximum"],
] as const;

function FigureTable({ scope, rows }: { scope: Scope; rows: ClassPage["items"] }): VNode {
  return (
    <table>
      <thead>
        <tr>
          <th>Class</th>
          {["Area", ...FIGURES.map(([, name]) => name)].map((name) => (
            <th key={name} class="number">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.class}>
            <th scope="row" class="with-swatch">
              <Swatch colour={scope.colourOf(row.class)} />
              {row.class ?? NO_CLASS}
            </th>
            <td class="number">{hectares(row.hectares)}</td>
            {FIGURES.map(([figure]) => (
              <td key={figure} class="number">
                {featureValue(row[figure])}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function FiguresCard({ scope }: { scope: Scope }): VNode {
  const [feature, choice] = useFeature(scope, "feature", "Feature", "ndvi");
  const resource = useResource<ClassPage>(yearUrl(scope, "classes", { feature }), {
    on: ["objects"],
    region: scope.region.name,
  });
  return (
    <section class="card stack tight" aria-label="Figures by class">
      <div class="row apart">
        <h2>A feature by class, in {scope.year}</h2>
        <Download href={yearUrl(scope, "classes", { feature, format: "csv" })} format="CSV" of="the figures by class" />
      </div>
      <div class="fields">{choice}</div>
      <Loaded resource={resource}>
        {({ items }) => (
          <Scrolling label="Table of figures">
            <FigureTable scope={scope} rows={items} />
          </Scrolling>
        )}
      </Loaded>
      <p class="note">Each object counts once, whatever its size.</p>
    </section>
  );
}
