import type { VNode } from "preact";
import type { RegionModel } from "../../../../src/features/objects/schemas.ts";
import { Figure, Notice } from "../../parts/marks.tsx";
import { featureName } from "../../words/feature.ts";
import { count, decimal, percent } from "../../words/format.ts";
import { Scrolling } from "./scrolling.tsx";

type Report = NonNullable<RegionModel["report"]>;

const FEATURES_SHOWN = 6;

function Confusion({ scores: { classes, confusion } }: Report): VNode {
  return (
    <Scrolling label="Confusion matrix">
      <table class="confusion">
        <thead>
          <tr>
            <th>Labelled ↓ Predicted →</th>
            {classes.map(({ name }) => (
              <th key={name} class="number wraps">
                {name}
              </th>
            ))}
            <th class="number">F1</th>
          </tr>
        </thead>
        <tbody>
          {classes.map(({ name, f1 }, row) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              {confusion[row].map((objects, column) => (
                <td
                  key={classes[column].name}
                  class={`number ${objects === 0 ? "muted" : row === column ? "right" : "wrong"}`}
                >
                  {count(objects)}
                </td>
              ))}
              <td class="number">{decimal(f1)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

function Importance({ importance }: Report): VNode {
  return (
    <table>
      <tbody>
        {importance
          .filter(({ share }, place) => share > 0 && place < FEATURES_SHOWN)
          .map(({ feature, share }) => (
            <tr key={feature}>
              <th scope="row">{featureName(feature)}</th>
              <td class="share">
                <span style={{ width: `${(100 * share) / importance[0].share}%` }} />
              </td>
              <td class="number">{percent(share)}</td>
            </tr>
          ))}
      </tbody>
    </table>
  );
}

export function Scores({ report }: { report: Report }): VNode {
  const { scores, folds, depth, warnings } = report;
  return (
    <>
      <dl class="figures">
        <Figure name="Accuracy" value={percent(scores.accuracy)}>
          Of {count(scores.examples)} objects, each held back in one of {folds} folds
        </Figure>
        <Figure name="Mean F1" value={decimal(scores.f1)}>
          Rare classes count as much as common ones
        </Figure>
        <Figure name="Depth" value={String(depth)}>
          The best of those tried
        </Figure>
      </dl>
      <Notice tone="caution" icon="warning">
        {warnings.map((warning) => (
          <p key={warning}>{warning}</p>
        ))}
      </Notice>
      <h3>What it mistakes for what</h3>
      <Confusion {...report} />
      <h3>The features that matter most</h3>
      <Importance {...report} />
    </>
  );
}
