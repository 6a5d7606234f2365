import type { VNode } from "preact";
import { LONGEST_CLASS } from "../../../../src/core/objects/limits.ts";
import type { Label } from "../../../../src/features/objects/schemas.ts";
import { regionPath } from "../../app/location.ts";
import { useAction } from "../../data/action.ts";
import { api, send } from "../../data/request.ts";
import type { Position } from "../../map/geometry.ts";
import { Field, Form, textOf } from "../../parts/form.tsx";
import type { Scope } from "./scope.ts";

export function saveLabel(
  { region, product, year }: Scope,
  [longitude, latitude]: Position,
  name: string,
): Promise<Label> {
  return send<Label>("POST", api(regionPath(region.name, "labels"), { product }), {
    year,
    longitude,
    latitude,
    class: name,
  });
}

export function Swatch({ colour }: { colour: string }): VNode {
  return <span class="key-mark swatch" style={{ color: colour }} />;
}

/** A button for each class, which is pressed while the object has that label, and a field for a new class. */
export function Labelling({ scope, point, labels }: { scope: Scope; point: Position; labels: Label[] }): VNode {
  const action = useAction();
  const has = (name: string): boolean => labels.some((label) => label.class === name);
  const remove = (): Promise<unknown> =>
    Promise.all(labels.map(({ id }) => send("DELETE", api(regionPath(scope.region.name, "labels", id)))));

  async function submit(fields: FormData, form: HTMLFormElement): Promise<void> {
    await saveLabel(scope, point, textOf(fields, "class") ?? "");
    form.reset();
  }

  return (
    <Form class="stack tight" action={action} onSubmit={submit}>
      {scope.classes.length > 0 && (
        <fieldset>
          <legend>{labels.length > 0 ? "Its label (press again to remove it)" : "Label it as"}</legend>
          <div class="row class-buttons">
            {scope.classes.map((name) => (
              <button
                key={name}
                type="button"
                class="button"
                aria-pressed={has(name)}
                onClick={() =>
                  action.run(() =>
                    has(name) && labels.every((label) => label.class === name)
                      ? remove()
                      : saveLabel(scope, point, name),
                  )
                }
              >
                <Swatch colour={scope.colourOf(name)} />
                {name}
              </button>
            ))}
          </div>
        </fieldset>
      )}
      <div class="row to-foot">
        <Field label="New class">
          <input
            name="class"
            required
            pattern=".*\S.*"
            maxLength={LONGEST_CLASS}
            placeholder="Such as forest"
            autocomplete="off"
          />
        </Field>
        <button type="submit" class="button" aria-disabled={action.busy}>
          Label
        </button>
      </div>
    </Form>
  );
}
