import { vi } from "vitest";
import type { Granule } from "../../../src/core/products/granule.ts";
import { type SourceRequest, sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openCatalog } from "../../../src/io/catalog/open.ts";
import { FLAT_BOX } from "../../support/scenes.ts";

vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");

export const shapeOf = (box: number[]) => boundaryOfBbox(box.join()).shape;

/** What a source lists over a box, once each and by date. */
export async function listed(request: SourceRequest, box = FLAT_BOX, since?: string) {
  const catalog = await openCatalog(sourceSettings({ from: "1980-01-01", ...request }), async () => shapeOf(box));
  const granules = new Map<string, Granule>();
  for await (const page of catalog.list(since)) {
    for (const granule of page) {
      granules.set(granule.name, granule);
    }
  }
  return [...granules.values()].sort((one, other) => one.day.localeCompare(other.day));
}

/** The end of each role's address. */
export function endings({ assets }: Granule, pattern = /[^/]*$/) {
  return Object.fromEntries(Object.entries(assets).map(([role, { href }]) => [role, pattern.exec(href)?.[0]]));
}

/** What a source lists before it fails, and its error. */
export async function listedUntilFault(request: SourceRequest) {
  const catalog = await openCatalog(sourceSettings(request), async () => shapeOf(FLAT_BOX));
  const granules: Granule[] = [];
  try {
    for await (const page of catalog.list()) {
      granules.push(...page);
    }
  } catch (error) {
    return { granules, fault: error.message };
  }
}
