-- The origin, or the S3 bucket, that serves a granule's red band or ready NDVI. Null for local files.
alter table granules add host text;
update granules set host = lower(substring(
  coalesce(listing #>> '{assets,ndvi,href}', listing #>> '{assets,red,href}') from '(?i)^(?:https?|s3)://[^/?#]+'
)) where listing::text ~* '"(https?|s3)://';

alter table jobs
  drop lane,
  -- The host that the job waits for. Such a job takes none of the threads' time while it waits.
  add host text,
  -- Jobs with the same affinity go to the same worker, whose cache they can then share.
  add affinity text,
  -- In a lane, the highest goes first.
  add precedence integer not null default 0;

-- Jobs that read a granule are taken newest first.
update jobs set from_week = g.week, precedence = g.week, host = g.host from granules g
where stage in ('plan', 'ndvi') and g.id = (payload ->> 'granuleId')::bigint;

alter table jobs
  -- Jobs share a lane if all that decides their turn is the same. A job is stuck after four failures.
  add lane text collate "C" not null generated always as (
    stage || ':' || rank::text || ':' || coalesce(region_id, 0)::text || ':' || coalesce(layer_id, 0)::text
      || case when holds then ':holds' else ':' end
      || case when attempts = 0 then ':new:' when attempts < 4 then ':failed:' else ':stuck:' end
      || coalesce(host, '')
  ) stored,
  -- Jobs that have failed are taken in the order of their back-off.
  add retry_at timestamptz not null generated always as (
    case when attempts = 0 then timestamptz '-infinity' else not_before end
  ) stored;
create index on jobs (lane, retry_at, precedence desc, id);
create index on jobs (layer_id, rank, from_week);

-- The first job of each lane. It steps through the index from lane to lane, and so never reads the jobs between.
create view lanes as
with recursive first as (
  (select * from jobs order by lane, retry_at, precedence desc, id limit 1)
  union all
  select next.* from first, lateral (
    select * from jobs where lane > first.lane order by lane, retry_at, precedence desc, id limit 1
  ) next
)
select lane, stage, rank, holds, region_id, layer_id, host, attempts, id, precedence, error from first;

-- The hosts that keep failing. A row is removed by the host's next good answer.
create table failing_hosts (
  host text primary key,
  error text not null,
  since timestamptz not null default now(),
  -- How many rests it has had in a row, and when the present one ends.
  rests integer not null,
  resting_until timestamptz not null
);

-- The layers whose history is being read or computed. Their work gives way to that of fresh imagery.
create table backfills (
  layer_id integer primary key references layers on delete cascade,
  started_at timestamptz not null default now(),
  -- The weeks before this one are read from the oldest on, and the rest newest first. Null until it is decided.
  forward_before integer,
  -- When a week was last given a row before its history.
  previewed_at timestamptz,
  -- How many tiles have been replayed between these times, which tells how long the rest will take.
  replayed integer not null default 0,
  replayed_from timestamptz,
  replayed_until timestamptz,
  -- When messages were first held back for granules that could not be read.
  withheld_since timestamptz
);

-- Set for a draft: a summary of this one observation, with no expected values. It counts only while the observation does.
alter table tile_weeks add granule_id bigint, add revision integer;

-- The weeks whose rows are not final. One lacks `granules` if some of its own are not in it yet, and else `history`:
-- something before it is still to be read or computed. Ranks 1 to 3 are the stages from plan to weekly.
create view unfinished_weeks as
select l.id as layer_id, known.week,
  case when known.pending or known.counted <> (
    select granules from weeks where layer_id = l.id and zone = 0 and week = known.week
  ) then 'granules' else 'history' end as lacks
from layers l, lateral (
  select least(
    (select min(from_week) from jobs where layer_id = l.id and rank = 1 and holds),
    (select min(from_week) from jobs where layer_id = l.id and rank = 2),
    (select min(from_week) from jobs where layer_id = l.id and rank = 3),
    (select 0 from sources s join jobs on stage = 'poll' and key = s.id::text
     where s.region_id = l.region_id and polled_at is null limit 1)
  ) as week offset 0
) since, lateral (
  select week, bool_or(state = 'pending') as pending, count(*) filter (where counted) as counted
  from granules where layer_id = l.id and week >= since.week group by week
) known;

create or replace view leafwatch.weekly as
select r.name as region, l.product, z.name as zone, to_char(monday.start::timestamp, 'IYYY-"W"IW') as week, monday.start,
  w.ndvi_mean, w.pixels, w.coverage, w.pooled_mean, w.anomaly, w.flag, w.ndvi_std, w.ndvi_p10, w.ndvi_p50, w.ndvi_p90,
  round((w.ndvi_mean - w.anomaly)::numeric, 4)::float8 as expected, w.usual_spread, w.z_score, w.vci,
  w.below_normal, w.above_normal, w.granules, w.nbr_mean, w.nbr_pixels, w.ndmi_mean, w.ndmi_pixels,
  unfinished.lacks
from weeks w
cross join lateral (select date '1969-12-29' + 7 * w.week as start) monday
join layers l on l.id = w.layer_id
left join unfinished_weeks unfinished on (unfinished.layer_id, unfinished.week) = (w.layer_id, w.week)
join regions r on r.id = l.region_id
left join zones z on z.region_id = r.id and z.zone = w.zone;
