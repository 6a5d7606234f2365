import { UNKNOWN_COVER } from "../../../core/objects/earlier-cover.ts";
import { quoteList } from "../../../core/wording.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";
import type { Region } from "../../regions/sql/regions.ts";
import { querySubscriptions } from "../sql/subscriptions.ts";

/** Sentences on the region's subscriptions that wait for a class which is not among these, and so would fall silent. */
export async function silencedSubscriptions(sql: Sql, region: Region, classes: string[]): Promise<string[]> {
  const own = (await querySubscriptions(sql)).filter(({ regionId }) => regionId === region.id);
  return own.flatMap(({ id, filter }) => {
    const gone = filter.land_covers.filter((name) => name !== UNKNOWN_COVER && !classes.includes(name));
    return gone.length > 0
      ? `Subscription ${id} waits for ${quoteList(gone)}, which no alert will now have. Replace it.`
      : [];
  });
}
