/** What follows for the granules that a whole listing of their source does not have. */
import { groupBy } from "../../../core/groups.ts";
import { shownUrl } from "../../../io/net/url.ts";
import { lockLayer } from "../../../platform/jobs/lock.ts";
import type { Database } from "../../../platform/postgres/sql.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import { forgetUnlisted } from "../sql/granules.ts";
import { type OnObservationsChanged, removeReplaced } from "../sql/observations.ts";
import { type GranuleTrace, loadListedTraces, markListed, saveReplacements } from "../sql/replacements.ts";
import type { Source } from "../sql/sources.ts";

/** What outlasts a corrected date: the address of the file, its stamp if it is renamed, or the id of its item. */
function marksOf({ layerId, asset, itemId }: GranuleTrace): string[] {
  const marks = [
    asset && `at ${shownUrl(asset.href)}`,
    asset?.stamp && `stamp ${asset.stamp}`,
    itemId && `item ${itemId}`,
  ];
  return marks.flatMap((mark) => (mark ? `${layerId} ${mark}` : []));
}

/**
 * Many files may share a stamp, or an address that only a query tells apart, and two of a small region may have the same
 * pixels by chance. So those marks count only for a granule of the same day, or one that has just come.
 */
function mayReplace(come: GranuleTrace, gone: GranuleTrace, { sweptAt }: Source): boolean {
  const isSameFile = come.asset?.href === gone.asset?.href;
  return isSameFile || come.day === gone.day || (sweptAt !== null && come.foundAt > sweptAt);
}

function pairsOf(gone: GranuleTrace[], listed: GranuleTrace[], source: Source): { oldId: number; newId: number }[] {
  const marked = listed.flatMap((granule) => marksOf(granule).map((mark) => ({ mark, granule })));
  const byMark = groupBy(marked, ({ mark }) => mark);
  return gone.flatMap((old) =>
    marksOf(old)
      .flatMap((mark) => byMark.get(mark) ?? [])
      .filter(({ granule }) => mayReplace(granule, old, source))
      .map(({ granule }) => ({ oldId: old.id, newId: granule.id })),
  );
}

export function recordUnlisted(
  database: Database,
  source: Source,
  listedNames: string[],
  onChange: OnObservationsChanged,
): Promise<void> {
  return database.transaction(async (sql) => {
    const layers = await listLayers(sql, source.regionId);
    for (const layer of layers) {
      await lockLayer(sql, layer.id);
    }
    const gone = await markListed(sql, source.id, listedNames);
    if (gone.length > 0) {
      await saveReplacements(sql, pairsOf(gone, await loadListedTraces(sql, source.id), source));
      for (const layer of layers) {
        await removeReplaced(sql, layer, onChange);
      }
    }
    await forgetUnlisted(sql, source.id);
  });
}
