import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BoundaryInput } from "../../../../src/features/regions/schemas.ts";
import type { Added, RegionInput } from "../../../../src/features/setup/schemas.ts";
import { navigate, regionPath } from "../../app/location.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { Field, Form, Submit, textOf } from "../../parts/form.tsx";
import { SourceFields, sourceOf } from "../../parts/source-fields.tsx";
import { Empty } from "../../parts/states.tsx";
import { lastAdded } from "../region/just-added.tsx";
import { BoundaryStep } from "./boundary.tsx";
import { usePreview } from "./use-preview.ts";

export function AddRegionPage(): VNode {
  const canWrite = useSite().settings.can_write;
  const [boundary, setBoundary] = useState<BoundaryInput | undefined>(undefined);
  const preview = usePreview(boundary);
  const action = useAction();

  async function add(fields: FormData): Promise<void> {
    if (!boundary) {
      throw new Error("The region has no boundary yet: upload a file, or draw three corners or more.");
    }
    const input: RegionInput = { name: textOf(fields, "name") ?? "", boundary, source: sourceOf(fields) };
    const added = await send<Added>("POST", api("/regions"), input);
    lastAdded.set(added);
    navigate(regionPath(added.region));
  }

  if (!canWrite) {
    return <Empty title="Your token can only read">To add a region, sign in with one that can write.</Empty>;
  }
  return (
    <div class="stack">
      <h1>Add a region</h1>
      <div class="columns">
        <BoundaryStep boundary={boundary} preview={preview} onChange={setBoundary} />
        <Form class="card stack" action={action} onSubmit={add}>
          <h2>2. What to watch it with</h2>
          <SourceFields />
          <Field label="Name of the region">
            <input name="name" required maxLength={100} autocomplete="off" />
          </Field>
          <Submit action={action}>Start watching</Submit>
        </Form>
      </div>
    </div>
  );
}
