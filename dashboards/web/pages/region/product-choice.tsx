import type { VNode } from "preact";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { setQuery } from "../../app/location.ts";
import { Select } from "../../parts/form.tsx";

export function ProductChoice({ region, product }: { region: Region; product?: string }): VNode | null {
  if (!product || region.products.length < 2) {
    return null;
  }
  const choices = region.products.map(({ id, title }) => [id, title] as const);
  return (
    <Select
      label="Imagery"
      choices={choices}
      value={product}
      onChange={(id) => setQuery({ product: id, week: null })}
    />
  );
}
