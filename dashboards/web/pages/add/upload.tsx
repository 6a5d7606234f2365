import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { BoundaryInput } from "../../../../src/features/regions/schemas.ts";
import { useSite } from "../../app/site.ts";
import { Field, Select } from "../../parts/form.tsx";
import { Notice } from "../../parts/marks.tsx";
import type { Preview } from "./use-preview.ts";

const HINTS = [
  ["layer", "Layer", "If it has several"],
  ["crs", "Projection", "Such as EPSG:32648"],
  ["encoding", "Code page", "Such as windows-1250"],
] as const;

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^[^,]*,?/, ""));
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}

interface UploadProps {
  boundary?: BoundaryInput;
  preview: Preview;
  onChange(boundary: BoundaryInput | undefined): void;
}

export function Upload({ boundary, preview, onChange }: UploadProps): VNode {
  const mostBytes = useSite().settings.max_upload_bytes;
  const [fault, setFault] = useState("");
  // They outlast a preview, so that a field which makes bad zones can be changed for another.
  const [fields, setFields] = useState<string[]>([]);
  if (preview.data && preview.data.fields !== fields) {
    setFields(preview.data.fields);
  }

  async function take(file: File | undefined): Promise<void> {
    onChange(undefined);
    setFields([]);
    setFault("");
    if (file && file.size > mostBytes) {
      setFault(
        `${file.name} is larger than ${mostBytes / 1e6} MB: simplify it, or add it with the command leafwatch add.`,
      );
    } else if (file) {
      await base64Of(file).then(
        (base64) => onChange({ file: { name: file.name, base64 } }),
        (error: Error) => setFault(error.message),
      );
    }
  }

  return (
    <>
      <Field
        label="Boundary file"
        hint="Choose it, or drop it here. GeoJSON, KML, KMZ, GeoPackage, WKT, or a Shapefile with its other files in a zip."
      >
        <input
          type="file"
          class={boundary ? undefined : "drop"}
          onChange={(event) => take(event.currentTarget.files?.[0])}
        />
      </Field>
      {fault && (
        <Notice tone="bad" icon="warning">
          {fault}
        </Notice>
      )}
      {boundary && fields.length > 0 && (
        <Select
          label="Split into zones by"
          choices={[["", "No zones"], ...fields.map((field) => [field, field] as const)]}
          value={boundary.zone_field ?? ""}
          onChange={(field) => onChange({ ...boundary, zone_field: field || undefined })}
        />
      )}
      {boundary && (
        <details open={preview.error ? true : undefined}>
          <summary class="note">If the file does not say enough</summary>
          <div class="fields">
            {HINTS.map(([name, label, hint]) => (
              <Field key={name} label={label} hint={hint}>
                <input
                  onChange={(event) => onChange({ ...boundary, [name]: event.currentTarget.value.trim() || undefined })}
                />
              </Field>
            ))}
          </div>
        </details>
      )}
    </>
  );
}
