import { stat } from "node:fs/promises";
import type { Shape } from "../../core/geo/geometry.ts";
import { isHttp, isS3, requireRemote } from "../net/url.ts";
import type { Catalog, CatalogQuery } from "./catalog.ts";
import { openFolderCatalog } from "./folder.ts";
import { presetNamed } from "./presets.ts";
import type { SourceSettings } from "./source.ts";

/** A STAC document or a scene list. Any other path is a folder, and any other key a prefix. */
const LIST_FILE = /\.(json|geojson|csv|tsv|txt|gz)$/i;

async function isListFile(location: string): Promise<boolean> {
  if (isHttp(location) || !LIST_FILE.test(location)) {
    return isHttp(location);
  }
  const facts = isS3(location) ? undefined : await stat(location).catch(() => undefined);
  return !facts?.isDirectory();
}

/** The region's `shape` is asked for only by a catalog that needs it. */
export async function openCatalog(
  source: SourceSettings,
  shape: () => Promise<Shape>,
  sampleOnly: boolean = false,
): Promise<Catalog> {
  const { location } = source;
  const query = async (): Promise<CatalogQuery> => ({ source, shape: await shape(), sampleOnly });
  const preset = presetNamed(location);
  if (preset) {
    return (await import("./stac.ts")).openPreset(await query(), preset);
  }
  requireRemote(location, source.access);
  if (await isListFile(location)) {
    return (await import("./list-file.ts")).openListFile(await query());
  }
  return isS3(location) ? (await import("./bucket.ts")).openBucket(await query()) : openFolderCatalog(source);
}
