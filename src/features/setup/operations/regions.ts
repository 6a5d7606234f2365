import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { removeFolder } from "../../../platform/store/open.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { replayLayer } from "../../change/sql/jobs.ts";
import { switchObjects } from "../../objects/sql/jobs.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import type { Region, RegionSettings } from "../../regions/sql/regions.ts";
import { deleteRegion, updateRegion } from "../sql/regions.ts";

/** Call it in a transaction. A setting that bears on alerts has the region computed again from its stored tiles. */
export async function applySettings(sql: Sql, before: Region, settings: Partial<RegionSettings>): Promise<Region> {
  const layers = await listLayers(sql, before.id);
  for (const layer of layers) {
    await lockLayer(sql, layer.id);
  }
  const after = await updateRegion(sql, before.id, settings);
  if (after.sensitivity !== before.sensitivity || after.minAreaHa !== before.minAreaHa) {
    for (const layer of layers) {
      await replayLayer(sql, layer);
    }
  }
  if (after.objects !== before.objects) {
    for (const layer of layers) {
      await switchObjects(sql, layer.id, after.objects);
    }
  }
  return after;
}

/** Removes the rows first, so that a crash in between leaves only files that nothing names. */
export async function removeRegion(database: Database, store: TileStore, region: Region): Promise<void> {
  const layers = await listLayers(database, region.id);
  await database.transaction((sql) => deleteRegion(sql, region.id));
  for (const layer of layers) {
    await removeFolder(store, layer.storePrefix);
  }
}
