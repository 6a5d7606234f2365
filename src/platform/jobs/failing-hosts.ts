/** The record of the hosts that keep failing, which all processes share. */
import type { Logger } from "pino";
import { messageOf } from "../../core/errors.ts";
import { type HostRest, hostEvents } from "../../io/net/host-health.ts";
import { type Sql, storable } from "../postgres/sql.ts";

export interface FailingHost {
  host: string;
  error: string;
  since: Date;
  restingUntil: Date;
}

/** Those that the work of one region, or of any, is waiting for. */
export function listFailingHosts(sql: Sql, regionId?: number): Promise<FailingHost[]> {
  return sql.rows<FailingHost>(
    `select host, error, since, resting_until from failing_hosts
     where host in (select host from lanes where $1::integer is null or region_id = $1) order by host`,
    [regionId],
  );
}

/** Has the hosts probed at once. */
export async function endRests(sql: Sql): Promise<void> {
  await sql.rows("update failing_hosts set resting_until = now() where resting_until > now()");
}

/** An outage that nobody has looked into for a week is taken as over, so a new one starts afresh. */
async function recordRest(sql: Sql, { host, error, rests, until }: HostRest): Promise<void> {
  await sql.rows("delete from failing_hosts where resting_until < now() - interval '7 days'");
  await sql.rows(
    `insert into failing_hosts (host, error, rests, resting_until) values ($1, $2, $3, now() + make_interval(secs => $4))
     on conflict (host) do update set error = $2, rests = $3, resting_until = excluded.resting_until`,
    [host, storable(error), rests, (until - Date.now()) / 1000],
  );
}

/** Logs and records what befalls the hosts that this process asks, until it is stopped. */
export function followHosts(sql: Sql, log: Logger, onChange: () => void): { stop(): Promise<void> } {
  let writing = Promise.resolve();
  const write = (step: () => Promise<unknown>): void => {
    writing = writing
      .then(step)
      .then(onChange, (error) => log.warn(`The state of a host was not recorded: ${messageOf(error)}`));
  };
  const onRested = (rest: HostRest): void => {
    const seconds = Math.ceil((rest.until - Date.now()) / 1000);
    log.warn({ host: rest.host }, `${rest.host} keeps failing, and will be tried again in ${seconds} s. ${rest.error}`);
    write(() => recordRest(sql, rest));
  };
  const onRecovered = (host: string): void => {
    log.info({ host }, `${host} answers again.`);
    write(() => sql.rows("delete from failing_hosts where host = $1", [host]));
  };
  hostEvents.on("rested", onRested).on("recovered", onRecovered);
  return {
    stop(): Promise<void> {
      hostEvents.off("rested", onRested).off("recovered", onRecovered);
      return writing;
    },
  };
}
