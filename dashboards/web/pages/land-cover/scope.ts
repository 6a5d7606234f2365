import type { LandCover } from "../../../../src/features/objects/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { type Query, regionPath } from "../../app/location.ts";
import { api } from "../../data/request.ts";
import { type Resource, useResource } from "../../data/resource.ts";

/** What every card of the page is about. */
export interface Scope {
  region: Region;
  product: string;
  year: number;
  cover: LandCover;
  /** The model's classes, and then any others that have been labelled. */
  classes: string[];
  colourOf(name: string | null): string;
}

export const NO_CLASS = "No class";

/** A URL of the API for the region's objects of the chosen year. */
export function yearUrl({ region, product, year }: Scope, path: string, query: Query = {}): string {
  return api(regionPath(region.name, path), { product, year, ...query });
}

export function useObjects<Data>({ region }: Scope, url: string | undefined): Resource<Data> {
  return useResource<Data>(url, { on: ["objects"], region: region.name, keep: true });
}
