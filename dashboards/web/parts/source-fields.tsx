import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { today } from "../../../src/core/week.ts";
import type { SourceInput, SourcePresetPage } from "../../../src/features/ingest/schemas.ts";
import { useSite } from "../app/site.ts";
import { api } from "../data/request.ts";
import { useResource } from "../data/resource.ts";
import { Field, textOf } from "./form.tsx";
import { Loaded } from "./states.tsx";

/** The detector learns from the first two years or so, which leaves two to find changes in. */
const YEARS_OF_HISTORY = 4;

/** What `SourceFields` holds. */
export function sourceOf(fields: FormData): SourceInput {
  const location = textOf(fields, "preset") ?? textOf(fields, "location") ?? "";
  return { location, from: textOf(fields, "from"), to: textOf(fields, "to") };
}

function Option({
  value,
  title,
  note,
  onChoose,
}: {
  value: string;
  title: string;
  note: string;
  onChoose(value: string): void;
}): VNode {
  return (
    <label class="option">
      <input type="radio" name="preset" value={value} required onChange={() => onChoose(value)} />
      <span>
        <strong>{title}</strong>
        <span class="note">{note}</span>
      </span>
    </label>
  );
}

/** The part of a form that chooses where imagery comes from. */
export function SourceFields(): VNode {
  const { local_source_root: root } = useSite().settings;
  const presets = useResource<SourcePresetPage>(api("/source-presets"));
  const [preset, setPreset] = useState<string | undefined>(undefined);
  const isOwn = preset === "";
  const own = `A STAC collection, an S3 prefix${root ? ", a scene list, or a folder on the server" : " or a scene list"}.`;
  return (
    <>
      <fieldset class="stack tight">
        <legend>Imagery</legend>
        <Loaded resource={presets}>
          {({ items }) =>
            items.map(({ name, title, resolution, note }) => (
              <Option
                key={name}
                value={name}
                title={`${title}, ${resolution.replace(" ", "\u00a0")}`}
                note={note}
                onChoose={setPreset}
              />
            ))
          }
        </Loaded>
        <Option value="" title="Another source" note={own} onChoose={setPreset} />
      </fieldset>
      {isOwn && (
        <Field label={root ? "URL or folder" : "URL"} hint={root && `A folder must lie under ${root}`}>
          <input name="location" required spellcheck={false} />
        </Field>
      )}
      <div class="fields" key={isOwn}>
        <Field
          label="From"
          hint={isOwn ? "Empty takes all there is." : "It learns what is normal from the first years."}
        >
          <input
            name="from"
            type="date"
            defaultValue={isOwn ? "" : `${Number(today().slice(0, 4)) - YEARS_OF_HISTORY}-01-01`}
          />
        </Field>
        <Field label="Until" hint="Empty keeps watch.">
          <input name="to" type="date" />
        </Field>
      </div>
    </>
  );
}
