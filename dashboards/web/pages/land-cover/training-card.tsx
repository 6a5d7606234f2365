import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { LandCover } from "../../../../src/features/objects/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { Key } from "../../charts/key.tsx";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { Download } from "../../parts/download.tsx";
import { Form, Submit, Switch } from "../../parts/form.tsx";
import { count, percent, plural } from "../../words/format.ts";
import type { Scope } from "./scope.ts";

const METHODS = [
  ["tree", "Decision tree"],
  ["forest", "Random forest"],
] as const;

const ADVICE = {
  tree: "A tree gives rules that you can read.",
  forest: "A forest of 100 trees is mostly more accurate, but has no rules to read.",
};

export function TrainingCard({ scope: { region, product, cover, colourOf } }: { scope: Scope }): VNode {
  const [method, setMethod] = useState<"tree" | "forest">(cover.model?.method ?? "tree");
  const action = useAction();
  const canWrite = useSite().settings.can_write;
  const total = cover.labels.reduce((sum, label) => sum + label.count, 0);

  async function train(): Promise<string> {
    const { model } = await send<LandCover>("POST", api(regionPath(region.name, "model"), { product }), { method });
    return `Trained, with an accuracy of ${percent(model?.report?.scores.accuracy ?? 0)}. Objects and alerts now take its classes.`;
  }

  return (
    <section class="card stack tight" aria-label="Labels">
      <div class="row apart">
        <h2>{total > 0 ? `${plural(total, "label")}, of all years` : "No labels yet"}</h2>
        {total > 0 && (
          <Download
            href={api(regionPath(region.name, "labels"), { format: "geojson" })}
            format="GeoJSON"
            of="the labels"
          />
        )}
      </div>
      {total > 0 && (
        <Key
          items={cover.labels.map((label) => ({
            mark: "swatch",
            label: `${label.class} ${count(label.count)}`,
            colour: colourOf(label.class),
          }))}
        />
      )}
      {cover.labels.length < 2 && (
        <p class="note">
          Label objects of at least two classes, some ten of each and far apart. Then train a model here.
        </p>
      )}
      {canWrite && cover.labels.length >= 2 && (
        <Form class="stack tight" action={action} onSubmit={train}>
          <div class="row">
            <Switch<typeof method> label="Method" choices={METHODS} value={method} onChange={setMethod} />
            <Submit action={action}>Train</Submit>
          </div>
          <p class="note">
            {ADVICE[method]} {cover.model && "It replaces the present model."}
          </p>
        </Form>
      )}
    </section>
  );
}
