import { TransientError } from "../../../core/errors.ts";
import { productOf } from "../../../core/products/table.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { hasGrid, type Layer, loadLayer, saveLayout } from "../../regions/sql/layers.ts";
import { loadBoundary } from "../../regions/sql/regions.ts";
import {
  failGranule,
  type GranuleRevision,
  type GranuleRow,
  isNewFault,
  listPendingByDate,
  loadPending,
  markFinished,
} from "../sql/granules.ts";
import { TASKS } from "../tasks/index.ts";

/** The first nearly always serves. Each further round tries four times as many at once, up to this. */
const MOST_AT_ONCE = 64;

/** With this many of the earliest granules away, their host may be, so the search turns to those that asked for it. */
const MOST_PASSED_OVER = 5;

/** Searches under way, so that a process makes one for a layer however many batches ask. */
const searches = new WeakMap<TileStore, Map<number, Promise<Layer>>>();

/** Tries granules, and records what became of those before the chosen one. Gives the transient faults, by granule id. */
async function tryCandidates(context: Context, layer: Layer, candidates: GranuleRow[]): Promise<Map<number, string>> {
  const outcomes = await context.pool.run(TASKS.layOut, {
    product: productOf(layer),
    boundary: await loadBoundary(context.database, layer.regionId),
    granules: candidates.map((granule) => granule.listing),
  });
  await context.database.transaction(async (sql) => {
    await lockLayer(sql, layer.id);
    if (hasGrid(await loadLayer(sql, layer.id))) {
      return;
    }
    const revisions = candidates.map(({ id, revision }) => ({ granuleId: id, revision }));
    const pending = await loadPending(sql, revisions);
    for (const [index, outcome] of outcomes.entries()) {
      const granule = pending.get(candidates[index].id);
      if (granule && outcome.kind === "failed") {
        context.log[isNewFault(granule, outcome) ? "warn" : "debug"](`${granule.name} failed: ${outcome.cause}`);
        await failGranule(sql, granule, outcome);
      } else if (granule && outcome.kind === "ok") {
        await (outcome.value ? saveLayout(sql, layer.id, outcome.value) : markFinished(sql, [granule.id], "outside"));
      }
    }
  });
  return new Map(outcomes.flatMap((one, at) => (one.kind === "transient" ? [[candidates[at].id, one.cause]] : [])));
}

async function search(context: Context, layerId: number, askers: GranuleRevision[]): Promise<Layer> {
  const { database } = context;
  const passedOver = new Map<number, string>();
  for (let count = 1; ; count = Math.min(4 * count, MOST_AT_ONCE)) {
    const layer = await loadLayer(database, layerId);
    if (hasGrid(layer)) {
      return layer;
    }
    const candidates =
      passedOver.size < MOST_PASSED_OVER
        ? await listPendingByDate(database, layerId, count, [...passedOver.keys()])
        : [...(await loadPending(database, askers)).values()].filter(({ id }) => !passedOver.has(id));
    if (candidates.length === 0) {
      const [cause] = passedOver.values();
      return cause ? Promise.reject(new TransientError(cause)) : layer;
    }
    for (const [id, cause] of await tryCandidates(context, layer, candidates)) {
      passedOver.set(id, cause);
    }
  }
}

/**
 * The layer, given a grid by its earliest readable granule that overlaps the region, if it has one. A granule that
 * cannot be read just now is passed over, and is read later on the grid of another.
 */
export function loadLayerChoosingGrid(context: Context, layerId: number, askers: GranuleRevision[]): Promise<Layer> {
  const running = searches.get(context.store) ?? new Map<number, Promise<Layer>>();
  const result = running.get(layerId) ?? search(context, layerId, askers).finally(() => running.delete(layerId));
  searches.set(context.store, running.set(layerId, result));
  return result;
}
