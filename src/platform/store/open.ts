import { openFolderStore } from "./folder.ts";
import type { TileStore } from "./store.ts";

/** `location` is a folder, or an `s3://` URL. */
export async function openStore(location: string): Promise<TileStore> {
  if (location.startsWith("s3://")) {
    const { openS3Store } = await import("./s3.ts");
    return openS3Store(location, process.env);
  }
  return openFolderStore(location);
}

export async function removeFolder(store: TileStore, prefix: string): Promise<void> {
  const keys: string[] = [];
  for await (const { key } of store.list(prefix)) {
    keys.push(key);
  }
  await store.remove(keys);
}
