import { TransientError } from "../../../core/errors.ts";
import { productOf } from "../../../core/products/table.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Context } from "../../../platform/jobs/stage.ts";
import { hasGrid, type Layer, loadLayer, saveLayout } from "../../regions/sql/layers.ts";
import { loadBoundary } from "../../regions/sql/regions.ts";
import { failGranule, listPendingByDate, loadPending, markFinished } from "../sql/granules.ts";
import { TASKS } from "../tasks/index.ts";

/** The first nearly always serves. Paging only bounds the memory when thousands lie elsewhere. */
const CANDIDATES_AT_ONCE = 256;

/** Searches under way, so that a process makes one for a layer however many batches ask. */
const searches = new WeakMap<Context, Map<number, Promise<Layer>>>();

/** Tries the earliest granules, and records what became of those passed over. False when none is left to try. */
async function tryCandidates(context: Context, layer: Layer): Promise<boolean> {
  const candidates = await listPendingByDate(context.database, layer.id, CANDIDATES_AT_ONCE);
  if (candidates.length === 0) {
    return false;
  }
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
        context.log.warn(`${granule.name} failed: ${outcome.cause}`);
        await failGranule(sql, granule, outcome.cause);
      } else if (granule && outcome.kind === "ok") {
        await (outcome.value ? saveLayout(sql, layer.id, outcome.value) : markFinished(sql, [granule.id], "outside"));
      }
    }
  });
  const last = outcomes[outcomes.length - 1];
  if (last.kind === "transient") {
    throw new TransientError(last.cause);
  }
  return true;
}

async function search(context: Context, layerId: number): Promise<Layer> {
  for (let more = true; ; ) {
    const layer = await loadLayer(context.database, layerId);
    if (hasGrid(layer) || !more) {
      return layer;
    }
    more = await tryCandidates(context, layer);
  }
}

/** The layer, given a grid by its earliest readable granule that overlaps the region, if it has one. */
export function loadLayerChoosingGrid(context: Context, layerId: number): Promise<Layer> {
  const running = searches.get(context) ?? new Map<number, Promise<Layer>>();
  const result = running.get(layerId) ?? search(context, layerId).finally(() => running.delete(layerId));
  searches.set(context, running.set(layerId, result));
  return result;
}
