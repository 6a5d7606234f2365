import type { SourceSettings } from "../db/sources.ts";
import type { Catalog } from "./catalog.ts";
import { openFolderCatalog } from "./folder.ts";

export async function openCatalog(source: SourceSettings): Promise<Catalog> {
  return openFolderCatalog(source);
}
