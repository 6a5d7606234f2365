import type { SourceAccess } from "../core/products/access.ts";
import type { Product } from "../core/products/product.ts";
import type { Day } from "../core/week.ts";
import { queueJobsIfAbsent } from "./jobs.ts";
import { insertRows, type Sql } from "./sql.ts";

export interface SourceSettings {
  /** An absolute path, a URL, or a preset's name. */
  location: string;
  /** Null takes every built-in product that the source holds. */
  product: string | null;
  /** The product itself, when it is the user's own. */
  definition: Product | null;
  fromDay: Day | null;
  toDay: Day | null;
  /** A cron expression, in UTC. */
  schedule: string;
  access?: SourceAccess;
}

export interface Source extends SourceSettings {
  id: number;
  regionId: number;
  addedAt: Date;
  /** When a poll last ran to its end. */
  polledAt: Date | null;
  /** When a poll over all its dates last did. */
  sweptAt: Date | null;
  pollError: string | null;
}

export function listSources(sql: Sql, regionId?: number): Promise<Source[]> {
  return sql.rows<Source>("select * from sources where $1::integer is null or region_id = $1 order by id", [regionId]);
}

export async function findSource(sql: Sql, id: number): Promise<Source | undefined> {
  const [source] = await sql.rows<Source>("select * from sources where id = $1", [id]);
  return source;
}

/** Saving a source again changes its dates, schedule and access. */
export async function saveSource(sql: Sql, regionId: number, settings: SourceSettings): Promise<Source> {
  const [source] = await insertRows<Source>(
    sql,
    "sources",
    [{ regionId, ...settings, access: settings.access ?? {} }],
    `on conflict (region_id, location, product) do update
       set from_day = excluded.from_day, to_day = excluded.to_day, schedule = excluded.schedule,
         access = excluded.access, polled_at = null, swept_at = null
     returning *`,
  );
  return source;
}

/** A first poll holds up the region's other work, since the grid is chosen from all that it finds. */
export async function queuePolls(sql: Sql, sources: Source[]): Promise<void> {
  await queueJobsIfAbsent(
    sql,
    sources.map((source) => ({
      stage: "poll",
      key: String(source.id),
      regionId: source.regionId,
      payload: { sourceId: source.id },
      holds: source.polledAt === null,
    })),
  );
}

export async function recordPoll(sql: Sql, id: number, error: string | null): Promise<void> {
  await sql.rows(
    "update sources set poll_error = $2, polled_at = case when $2::text is null then now() else polled_at end where id = $1",
    [id, error],
  );
}
