import type { VNode } from "preact";
import { setQuery, useQuery } from "../../app/location.ts";
import { Select } from "../../parts/form.tsx";
import { featureName } from "../../words/feature.ts";
import type { Scope } from "./scope.ts";

/** A feature that is kept in the URL under `name`, and the control that chooses it. */
export function useFeature({ cover }: Scope, name: string, label: string, usual: string): [string, VNode] {
  const features = [...cover.features, "area_ha"];
  const value = [useQuery().get(name), usual].find((one) => one !== null && features.includes(one)) ?? "area_ha";
  const choices = features.map((feature) => [feature, featureName(feature)] as const);
  return [
    value,
    <Select
      key={name}
      label={label}
      choices={choices}
      value={value}
      onChange={(feature) => setQuery({ [name]: feature })}
    />,
  ];
}
