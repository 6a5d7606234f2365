import type { VNode } from "preact";
import type { RegionModel } from "../../../../src/features/objects/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { Download } from "../../parts/download.tsx";
import { ActionButton, Outcome } from "../../parts/form.tsx";
import { Empty } from "../../parts/states.tsx";
import { moment, plural } from "../../words/format.ts";
import { Scores } from "./scores.tsx";
import { Scrolling } from "./scrolling.tsx";

interface ModelProps {
  region: string;
  model: RegionModel;
}

export function ModelCard({ region, model }: ModelProps): VNode {
  const action = useAction();
  const url = api(regionPath(region, "model"));
  return (
    <section class="card stack" aria-label="Model">
      <div class="row">
        <div>
          <h2>How good the model is</h2>
          <p class="note">Since {moment(model.given_at)}</p>
        </div>
        <span class="row push">
          <Download href={url} format="JSON" of="the model" />
          {useSite().settings.can_write && (
            <ActionButton
              action={action}
              work={() => send("DELETE", url)}
              caution="Remove the model? Objects and alerts lose their classes, so subscriptions to a class fall silent. The labels stay."
            >
              Remove the model
            </ActionButton>
          )}
        </span>
      </div>
      <Outcome action={action} />
      {model.report ? (
        <Scores report={model.report} />
      ) : (
        <Empty title="This model was trained elsewhere">
          Its scores were shown then, and its file does not hold them.
        </Empty>
      )}
    </section>
  );
}

export function TreeCard({ region, model }: ModelProps): VNode {
  const picture = api(regionPath(region, "model", "tree.svg"), { digest: model.digest });
  return (
    <section class="card stack tight" aria-label="Tree">
      <div class="row apart">
        <h2>How it decides</h2>
        <Download href={picture} format="SVG" of="the tree" />
      </div>
      <Scrolling label="Picture of the tree">
        <img class="tree" src={picture} alt="The decision tree. The rules below say the same." />
      </Scrolling>
      <details>
        <summary>As {plural(model.rules.length, "rule")}</summary>
        <ul class="rules">
          {model.rules.map((rule) => (
            <li key={rule}>{rule}</li>
          ))}
        </ul>
      </details>
    </section>
  );
}
