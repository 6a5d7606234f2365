alter table observations
  -- Which of its stored records was found damaged or missing, and when. The slices stay, as the file may come back.
  add damaged text check (damaged in ('ndvi', 'infrared')),
  add damaged_at timestamptz;
create index on observations (layer_id, tile, week) where damaged is not null;

create or replace view counted_observations as
select o.layer_id, o.tile, o.week, g.day, o.granule_id, o.slice,
  case when o.damaged is null then o.infrared end as infrared
from observations o
join granules g on g.id = o.granule_id and g.stored_revision = o.revision
where g.counted and o.damaged is distinct from 'ndvi';

-- Those that would count if they were sound.
create view damaged_observations as
select o.layer_id, o.tile, o.week, o.granule_id, o.damaged_at
from observations o
join granules g on g.id = o.granule_id and g.stored_revision = o.revision
where g.counted and o.damaged is not null;

alter table granules
  -- When the files that were denied are next asked for, and how many times they have been asked for again.
  add retry_at timestamptz,
  add retries integer not null default 0,
  -- How many times it has been read again because its stored records were damaged.
  add repairs integer not null default 0,
  -- False if the last whole listing of its source did not have it.
  add listed boolean not null default true;
create index on granules (retry_at) where retry_at is not null;
create index on granules (layer_id) where state = 'failed';

update granules set retry_at = now() where state = 'failed' and note ~ 'answered 4\d\d|HTML or XML page|needs a signature';

-- The granules whose pixels no row has, from them or from another processing.
create view unread_granules as
select layer_id, week, state, retry_at, retries from granules g
where state in ('pending', 'failed') and stored_revision is null
  and not exists (select from granules other where (other.layer_id, other.acquisition) = (g.layer_id, g.acquisition) and counted);

-- A granule that its source no longer lists, and one that has come in its place with the same file.
create table replacements (
  old_id bigint not null references granules on delete cascade,
  new_id bigint not null references granules on delete cascade,
  primary key (new_id, old_id)
);
create index on replacements (old_id);

-- The weeks whose rows were made while some of their input was missing.
create table incomplete_weeks (
  layer_id integer not null references layers on delete cascade,
  week integer not null,
  primary key (layer_id, week)
);

alter view unfinished_weeks rename to weeks_in_progress;

-- The weeks whose rows lack something. Of the two words, `granules` sorts first.
create view unfinished_weeks as
select layer_id, week, min(lacks) as lacks from (
  select layer_id, week, lacks from weeks_in_progress
  union all select layer_id, week, 'granules' from incomplete_weeks
  union all select layer_id, week, 'granules' from damaged_observations
  union all select layer_id, week, 'granules' from unread_granules where state = 'failed'
) lacking group by layer_id, week;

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

-- How many times the collector has begun to remove its packs. A compaction that began before that cannot commit.
alter table layers add collections integer not null default 0;

alter table jobs
  -- The times in a row that it has been begun and has not ended, with a result or an error.
  add starts integer not null default 0,
  -- It has ended or hung a process of its own, and is tried only seldom.
  add set_aside boolean not null default false;
create index on jobs (region_id) where set_aside;

-- When some process last ran each stage.
create table running_stages (
  stage text primary key,
  seen_at timestamptz not null default now()
);

-- What a poll that failed in part has still to list: {dates, sweep, begunAt}.
alter table sources add unfinished_poll jsonb;

-- A query may hold a key.
update sources set poll_error = regexp_replace(poll_error, '(https?://[^\s?]+)\?\S+', '\1?…', 'gi');
update granules set note = regexp_replace(note, '(https?://[^\s?]+)\?\S+', '\1?…', 'gi') where note like '%?%';
update observations set infrared_fault = regexp_replace(infrared_fault, '(https?://[^\s?]+)\?\S+', '\1?…', 'gi')
where infrared_fault is not null and infrared_fault like '%?%';
update segmentations set note = regexp_replace(note, '(https?://[^\s?]+)\?\S+', '\1?…', 'gi') where note like '%?%';
update jobs set error = regexp_replace(error, '(https?://[^\s?]+)\?\S+', '\1?…', 'gi') where error like '%?%';

-- A subscription that was made before there were such messages gets none.
update subscriptions set filter = filter || '{"watch_status": false}';

-- The regions whose work has been seen stuck: when that began, and when it was last seen so.
create table stuck_regions (
  region_id integer primary key references regions on delete cascade,
  since timestamptz not null default now(),
  seen_at timestamptz not null default now()
);

-- Who has been told that the watching of a region has stopped, and not yet that it has resumed.
create table told_of_stops (
  region_id integer not null references regions on delete cascade,
  subscription_id integer not null references subscriptions on delete cascade,
  reason text not null check (reason in ('no-imagery', 'stuck')),
  primary key (region_id, subscription_id, reason)
);

-- Set on a message about the watching of a region. It waits for the subscriber's earlier ones about that region.
alter table deliveries add region_id integer;
