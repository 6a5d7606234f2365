import { UNKNOWN_COVER } from "../../../src/core/objects/earlier-cover.ts";
import type { ClassNames } from "../../../src/features/objects/schemas.ts";
import { api } from "./request.ts";
import { useResource } from "./resource.ts";

/** What alerts' land cover can be filtered by, in one region or in all. Empty where there is no model. */
export function useLandCovers(region?: string | null): string[] {
  const classes = useResource<ClassNames>(api("/classes", { region }), { on: ["objects"] }).data?.classes ?? [];
  return classes.length > 0 ? [...new Set([...classes, UNKNOWN_COVER])] : [];
}
