import type { VNode } from "preact";
import type { Added } from "../../../../src/features/setup/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { navigate, regionPath } from "../../app/location.ts";
import type { RegionPageProps } from "../../app/page.ts";
import { useSite } from "../../app/site.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import { ActionButton, Field, Form, Outcome, Submit } from "../../parts/form.tsx";
import { SourceFields, sourceOf } from "../../parts/source-fields.tsx";
import { RegionWork } from "../pipeline/region-work.tsx";
import { describeAdded } from "../region/just-added.tsx";
import { InfraredCard } from "./infrared.tsx";

const SENSITIVITIES = {
  low: "Low: only large changes",
  normal: "Normal",
  high: "High: faint changes too, and more false alerts",
};

function Detection({ region: { name, settings }, canWrite }: { region: Region; canWrite: boolean }): VNode {
  const action = useAction();
  async function save(fields: FormData): Promise<string> {
    const input = { sensitivity: fields.get("sensitivity"), min_area_ha: Number(fields.get("min_area_ha")) };
    await send("PATCH", api(regionPath(name, "settings")), input);
    return "Saved. Any change is applied to the whole history.";
  }
  return (
    <Form class="card stack" action={action} onSubmit={save}>
      <h2>Detection</h2>
      <Field label="Sensitivity">
        <select name="sensitivity" disabled={!canWrite}>
          {Object.entries(SENSITIVITIES).map(([value, words]) => (
            <option key={value} value={value} {...{ defaultSelected: value === settings.sensitivity }}>
              {words}
            </option>
          ))}
        </select>
      </Field>
      <Field label="Smallest patch that makes an alert (ha)">
        <input
          name="min_area_ha"
          type="number"
          min={0}
          step="any"
          required
          disabled={!canWrite}
          defaultValue={settings.min_area_ha}
        />
      </Field>
      {canWrite && <Submit action={action}>Save</Submit>}
    </Form>
  );
}

function AddSource({ region }: { region: string }): VNode {
  const action = useAction();
  const add = async (fields: FormData): Promise<string> =>
    describeAdded(await send<Added>("POST", api(regionPath(region, "sources")), sourceOf(fields)));
  return (
    <details class="card">
      <summary>Add a source</summary>
      <Form action={action} onSubmit={add}>
        <SourceFields />
        <Submit action={action}>Add the source</Submit>
      </Form>
    </details>
  );
}

function Remove({ region }: { region: string }): VNode {
  const action = useAction();
  async function remove(): Promise<void> {
    await send("DELETE", api(regionPath(region)));
    navigate("/");
  }
  return (
    <section class="card stack tight" aria-label="Remove">
      <h2>Remove</h2>
      <p class="muted">Its history, alerts and subscriptions go with it. The source's files are left alone.</p>
      <div>
        <ActionButton
          action={action}
          work={remove}
          caution={`Remove “${region}” and all its history? This cannot be undone.`}
        >
          Remove this region
        </ActionButton>
      </div>
      <Outcome action={action} />
    </section>
  );
}

export function SettingsPage({ region }: RegionPageProps): VNode {
  const canWrite = useSite().settings.can_write;
  return (
    <div class="columns wide-first">
      <div class="stack">
        <RegionWork status={region.status}>
          <h2>Sources</h2>
        </RegionWork>
        {canWrite && <AddSource region={region.name} />}
      </div>
      <div class="stack">
        <Detection region={region} canWrite={canWrite} />
        <InfraredCard region={region} canWrite={canWrite} />
        {canWrite && <Remove region={region.name} />}
      </div>
    </div>
  );
}
