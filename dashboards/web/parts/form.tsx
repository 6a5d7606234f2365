import { type ComponentChildren, cloneElement, type VNode } from "preact";
import { useId } from "preact/hooks";
import type { Action } from "../data/action.ts";
import { Notice } from "./marks.tsx";

/** Labels the one input, select or textarea that it holds. */
export function Field({ label, hint, children }: { label: string; hint?: ComponentChildren; children: VNode }): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {cloneElement(children, { id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      {hint && (
        <p id={`${id}-hint`} class="note">
          {hint}
        </p>
      )}
    </div>
  );
}

export type Choices<Value extends string = string> = readonly (readonly [value: Value, label: string])[];

interface ChoiceProps<Value extends string> {
  label: string;
  choices: Choices<Value>;
  value: Value;
  onChange(value: Value): void;
}

/** The choice that a text from the URL names, or else the first. */
export function chosen<Value extends string>(choices: Choices<Value>, text: string | null): Value {
  return (choices.find(([value]) => value === text) ?? choices[0])[0];
}

export function Select<Value extends string>({ label, choices, value, onChange }: ChoiceProps<Value>): VNode {
  return (
    <Field label={label}>
      <select value={value} onChange={(event) => onChange(chosen(choices, event.currentTarget.value))}>
        {choices.map(([choice, words]) => (
          <option key={choice} value={choice}>
            {words}
          </option>
        ))}
      </select>
    </Field>
  );
}

/** A few choices side by side. They are radio buttons, so the arrow keys move among them. */
export function Switch<Value extends string>({ label, choices, value, onChange }: ChoiceProps<Value>): VNode {
  const name = useId();
  return (
    <div class="switch" role="radiogroup" aria-label={label}>
      {choices.map(([choice, words]) => (
        <label key={choice}>
          <input type="radio" name={name} checked={choice === value} onChange={() => onChange(choice)} />
          {words}
        </label>
      ))}
    </div>
  );
}

export function Outcome({ action }: { action: Action }): VNode | null {
  if (action.error) {
    return (
      <Notice tone="bad" icon="warning">
        {action.error}
      </Notice>
    );
  }
  return action.outcome ? (
    <div role="status">
      <Notice tone="good" icon="check">
        {action.outcome}
      </Notice>
    </div>
  ) : null;
}

interface FormProps {
  class?: string;
  action: Action;
  onSubmit(fields: FormData, form: HTMLFormElement): Promise<unknown>;
  children: ComponentChildren;
}

export function Form({ class: className = "stack", action, onSubmit, children }: FormProps): VNode {
  return (
    <form
      class={className}
      onSubmit={(event) => {
        event.preventDefault();
        const form = event.currentTarget;
        action.run(() => onSubmit(new FormData(form, event.submitter), form));
      }}
    >
      {children}
      <Outcome action={action} />
    </form>
  );
}

/** It is never `disabled`, which would drop the keyboard's focus. */
export function Submit({ action, children }: { action: Action; children: ComponentChildren }): VNode {
  return (
    <div>
      <button type="submit" class="button primary" aria-disabled={action.busy}>
        {action.busy ? "Working…" : children}
      </button>
    </div>
  );
}

interface ActionButtonProps {
  action: Action;
  work(): Promise<unknown>;
  /** For a button whose words alone do not say what it acts on. */
  label?: string;
  /** A question to answer first, for what cannot be undone. */
  caution?: string;
  children: ComponentChildren;
}

export function ActionButton({ action, work, label, caution, children }: ActionButtonProps): VNode {
  return (
    <button
      type="button"
      class={caution ? "button danger" : "button"}
      aria-label={label}
      aria-disabled={action.busy}
      onClick={() => (!caution || confirm(caution)) && action.run(work)}
    >
      {children}
    </button>
  );
}

/** A form's field, or undefined if it was left empty. */
export function textOf(fields: FormData, name: string): string | undefined {
  return String(fields.get(name) ?? "").trim() || undefined;
}
