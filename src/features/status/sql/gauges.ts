/** The state of the whole deployment, for Prometheus. Times are in seconds. */
import { STUCK_ATTEMPTS } from "../../../platform/jobs/queue.ts";
import type { Sql } from "../../../platform/postgres/sql.ts";

export function readJobGauges(sql: Sql): Promise<{ stage: string; jobs: number; stuck: number; age: number }[]> {
  return sql.rows(
    `select stage, count(*) as jobs, count(*) filter (where attempts >= $1) as stuck,
       greatest(0, extract(epoch from now() - min(found_at))) as age
     from jobs group by stage`,
    [STUCK_ATTEMPTS],
  );
}

export interface SourceGauges {
  region: string;
  source: number;
  /** 0 if it has never been polled to the end. */
  polledAt: number;
  /** 0 if none is stored. */
  newestGranuleAt: number;
  failing: number;
}

export function readSourceGauges(sql: Sql): Promise<SourceGauges[]> {
  return sql.rows<SourceGauges>(
    `select r.name as region, s.id as source, coalesce(extract(epoch from polled_at), 0) as polled_at,
       coalesce(extract(epoch from newest.day), 0) as newest_granule_at, (poll_error is not null)::integer as failing
     from sources s join regions r on r.id = s.region_id left join (
       select source_id, max(day) as day from granules where stored_revision is not null group by 1
     ) newest on newest.source_id = s.id`,
  );
}

export function readAlertGauges(sql: Sql): Promise<{ status: string; count: number }[]> {
  return sql.rows(`select status, count(id) from unnest('{provisional,confirmed,ended,retracted}'::text[]) as status
     left join alerts using (status) group by status`);
}

export function readDeliveryGauges(
  sql: Sql,
): Promise<{ channel: string; state: string; count: number; age: number }[]> {
  return sql.rows(
    `select channel, state, count(*), extract(epoch from now() - min(d.created_at)) as age
     from deliveries d join subscriptions s on s.id = subscription_id group by 1, 2`,
  );
}
