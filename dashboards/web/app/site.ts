import { createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { Settings } from "../../../src/api/schemas.ts";
import type { RegionPage } from "../../../src/features/status/schemas.ts";
import type { Resource } from "../data/resource.ts";

/** What every page may need to know. */
export interface Site {
  settings: Settings;
  regions: Resource<RegionPage>;
}

export const SiteContext = createContext<Site | undefined>(undefined);

export function useSite(): Site {
  const site = useContext(SiteContext);
  if (!site) {
    throw new Error("A page was drawn outside the dashboard's shell.");
  }
  return site;
}

export function useIsSimulated(): (region: string | null) => boolean {
  const regions = useSite().regions.data?.items;
  return (name) => regions?.some((region) => region.simulated && region.name === name) ?? false;
}

export function useTitle(...parts: string[]): void {
  const title = [...parts, "Leafwatch"].join(" · ");
  useEffect(() => {
    document.title = title;
  }, [title]);
}
