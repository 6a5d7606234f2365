/** Decides which lanes of jobs may go on. It looks at one job of each lane, so its cost does not grow with the backlog. */
import { groupBy } from "../../core/groups.ts";
import { clamp } from "../../core/rounding.ts";
import { RANKS, type StageName } from "../../core/stages.ts";
import type { Sql } from "../postgres/sql.ts";
import { LONGEST_WAIT_HOURS } from "./backfills.ts";
import { STUCK_ATTEMPTS } from "./queue.ts";

/** The jobs of one stage, layer and host that are new, or have failed, or are stuck. */
export interface Lane {
  lane: string;
  stage: StageName;
  rank: number;
  holds: boolean;
  regionId: number | null;
  layerId: number | null;
  host: string | null;
  /** Of its first job. */
  attempts: number;
  backfill: boolean;
  /** Null unless its host keeps failing. */
  outage: { resting: boolean; rests: number; long: boolean } | null;
  /** It would fetch headers that the cache would have dropped by the time that their granules are read. */
  farAhead: boolean;
}

/** How many of a lane's jobs may be on the bus. The rest wait in Postgres. */
export interface Share {
  lane: string;
  jobs: number;
}

/** The lanes of one stage and host share this many, within these bounds for each. */
const STAGE_WINDOW = 2048;
const LANE_WINDOW = { least: 8, most: 256 };

/** The plan stage runs this many jobs ahead of the reading, besides its window. Its lanes share them. */
const PLANNED_AHEAD = { all: 256, least: 32 };

/** A few, so that one bad file does not speak for its host. */
const PROBE_JOBS = 4;

/** After this many rests in a row, `run --once` stops waiting for a host. */
const RESTS_WAITED_FOR = 2;

export function readLanes(sql: Sql): Promise<Lane[]> {
  return sql.rows<Lane>(
    `with l as (select * from lanes)
     select lane, stage, rank, holds, region_id, layer_id, host, attempts, b.layer_id is not null as backfill,
       case when rests > 0 then json_build_object(
         'resting', resting_until > now(), 'rests', rests, 'long', resting_until - since > make_interval(hours => $1)
       ) end as outage,
       stage = 'plan' and host is not null and exists (
         select from jobs ahead
         where ahead.lane = 'ndvi' || substring(l.lane from 5) and retry_at = '-infinity' and ahead.precedence > l.precedence
         order by ahead.precedence desc
         offset (select greatest($2 / greatest(count(*), 1), $3) from l where stage = 'plan' and host is not null)
       ) as far_ahead
     from l left join backfills b using (layer_id) left join failing_hosts using (host)`,
    [LONGEST_WAIT_HOURS, PLANNED_AHEAD.all, PLANNED_AHEAD.least],
  );
}

function isStuck(lane: Lane): boolean {
  return lane.attempts >= STUCK_ATTEMPTS;
}

/** A backfill waits out an outage, since alerts from a part of a history would be false. Fresh imagery does not. */
function holdsUp(lane: Lane): boolean {
  return lane.holds && !isStuck(lane) && (!lane.outage || (lane.backfill && !lane.outage.long));
}

/** Those that wait for no lane of a lower rank, on their layer or on their whole region. */
function openLanes(lanes: Lane[]): Lane[] {
  const holding = groupBy(lanes.filter(holdsUp), (lane) => lane.regionId);
  return lanes.filter(
    ({ regionId, layerId, rank }) =>
      regionId === null ||
      !holding.get(regionId)?.some((other) => other.rank < rank && (other.layerId ?? layerId) === layerId),
  );
}

/** The lanes of one host whose rest is over. Fresh imagery probes it first, and else the jobs that have failed least. */
function probeOf(lanes: Lane[]): Share {
  const [first] = lanes.toSorted((one, other) => one.attempts - other.attempts || +one.backfill - +other.backfill);
  return { lane: first.lane, jobs: PROBE_JOBS };
}

export function sharesOf(lanes: Lane[], stages: StageName[]): Share[] {
  const open = openLanes(lanes).filter((lane) => stages.includes(lane.stage) && !lane.outage?.resting);
  const sound = groupBy(
    open.filter((lane) => !lane.outage && !lane.farAhead),
    ({ stage, host }) => `${stage} ${host}`,
  );
  const probed = groupBy(
    open.filter((lane) => lane.outage),
    ({ host }) => host,
  );
  return [
    ...[...sound.values()].flatMap((rivals) => {
      const jobs = clamp(Math.floor(STAGE_WINDOW / rivals.length), LANE_WINDOW.least, LANE_WINDOW.most);
      return rivals.map(({ lane }) => ({ lane, jobs }));
    }),
    ...[...probed.values()].map(probeOf),
  ];
}

/** Those that can go on and are worth waiting for, the earliest stage first. */
export function workingLanes(lanes: Lane[]): Lane[] {
  return openLanes(lanes)
    .filter((lane) => !isStuck(lane) && !(lane.outage?.resting && lane.outage.rests >= RESTS_WAITED_FOR))
    .sort((one, other) => RANKS[one.stage] - RANKS[other.stage]);
}

/** Whether these stages, or those before them, have a job that is still worth waiting for. */
export async function hasWork(sql: Sql, stages: StageName[]): Promise<boolean> {
  const lastRank = Math.max(...stages.map((stage) => RANKS[stage]));
  return workingLanes(await readLanes(sql)).some(({ stage }) => RANKS[stage] <= lastRank);
}
