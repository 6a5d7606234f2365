-- Tables live in the schema leafwatch_data, which is Leafwatch's own and may change.
-- A week is a whole number: the ISO weeks since 1970-W01. A slice is {pack, offset, length} in the tile store.

create table regions (
  id integer generated always as identity primary key,
  name text not null unique,
  shape json not null,
  hectares double precision not null,
  zone_field text,
  sensitivity text not null default 'normal' check (sensitivity in ('low', 'normal', 'high')),
  min_area_ha double precision not null default 0.5 check (min_area_ha >= 0),
  objects boolean not null default true,
  simulated boolean not null default false,
  created_at timestamptz not null default now()
);

-- Zones are numbered from 1. Elsewhere, zone 0 is the whole region.
create table zones (
  region_id integer not null references regions on delete cascade,
  zone integer not null,
  name text not null,
  shape json not null,
  hectares double precision not null,
  primary key (region_id, zone),
  unique (region_id, name)
);

create table sources (
  id integer generated always as identity primary key,
  region_id integer not null references regions on delete cascade,
  location text not null,
  -- Null takes every built-in product that the source holds.
  product text,
  -- The product itself, when it is the user's own.
  definition jsonb,
  from_day date,
  to_day date,
  schedule text not null,
  -- How its files are reached. It holds no secret.
  access jsonb not null default '{}',
  added_at timestamptz not null default now(),
  -- When a poll last ran to its end, and when one over all the source's dates did.
  polled_at timestamptz,
  swept_at timestamptz,
  poll_error text,
  unique nulls not distinct (region_id, location, product)
);

create table layers (
  id integer generated always as identity primary key,
  region_id integer not null references regions on delete cascade,
  product text not null,
  definition jsonb,
  -- Set once, by the earliest readable granule that overlaps the region.
  grid json,
  store_prefix text not null default 'layers/' || gen_random_uuid() || '/',
  unique (region_id, product)
);

create table layer_zones (
  layer_id integer not null references layers on delete cascade,
  zone integer not null,
  pixels bigint not null,
  primary key (layer_id, zone)
);

create table tiles (
  layer_id integer not null references layers on delete cascade,
  tile integer not null,
  -- The pixels of the region and of all its zones, and the same zone by zone.
  watched bytea not null,
  zone_masks bytea not null,
  primary key (layer_id, tile)
);

create table granules (
  id bigint generated always as identity primary key,
  source_id integer not null references sources on delete cascade,
  layer_id integer not null references layers on delete cascade,
  name text collate "C" not null,
  acquisition text not null,
  version text collate "C" not null,
  day date not null,
  week integer not null,
  listing jsonb not null,
  state text not null check (state in ('waiting', 'pending', 'done', 'failed', 'outside')),
  -- Why it failed or what it waits for; for one that is done, any warning.
  note text,
  -- Counts the times that it has been queued. Work on an older revision is dropped.
  revision integer not null default 1,
  parts_left integer not null default 0,
  -- The last revision that was read whole. Its observations stand until another replaces them.
  stored_revision integer,
  -- A later processing of the same acquisition is stored.
  superseded boolean not null default false,
  counted boolean not null generated always as (stored_revision is not null and not superseded) stored,
  found_at timestamptz not null default now(),
  finished_at timestamptz,
  unique (source_id, name)
);
create index on granules (layer_id, acquisition);
create index on granules (layer_id, week);
create index on granules (finished_at);
create index on granules (layer_id) where state in ('pending', 'waiting');

-- One row for each tile in which a granule has a clear pixel.
create table observations (
  granule_id bigint not null references granules on delete cascade,
  revision integer not null,
  layer_id integer not null,
  tile integer not null,
  week integer not null,
  slice jsonb not null,
  -- How many pixels are clear, and about their mean NDVI in ten-thousandths. They rank the views for objects.
  pixels integer not null,
  greenness smallint not null,
  primary key (granule_id, revision, tile)
);
create index on observations (layer_id, tile, week);

create view counted_observations as
select o.layer_id, o.tile, o.week, g.day, o.granule_id, o.slice
from observations o
join granules g on g.id = o.granule_id and g.stored_revision = o.revision
where g.counted;

create table tile_weeks (
  layer_id integer not null references layers on delete cascade,
  tile integer not null,
  week integer not null,
  summary bytea not null,
  -- The slice of each pixel's expected NDVI, once the tile has enough history.
  expected jsonb,
  primary key (layer_id, tile, week)
);
alter table tile_weeks alter summary set storage external;
create index on tile_weeks (layer_id, week);

-- The detector's state for a tile, as it was before `week`.
create table checkpoints (
  layer_id integer not null references layers on delete cascade,
  tile integer not null,
  week integer not null,
  detector_version integer not null,
  state jsonb not null,
  ledger jsonb not null,
  primary key (layer_id, tile, week)
);

create table weeks (
  layer_id integer not null,
  zone integer not null,
  week integer not null,
  first_day date not null,
  last_day date not null,
  granules integer not null,
  pixels bigint not null,
  coverage double precision not null,
  ndvi_mean double precision,
  pooled_mean double precision,
  ndvi_std double precision,
  ndvi_p10 double precision,
  ndvi_p50 double precision,
  ndvi_p90 double precision,
  compared double precision not null,
  anomaly double precision,
  below_normal double precision,
  above_normal double precision,
  z_score double precision,
  usual_spread double precision,
  vci double precision,
  flag text not null,
  spell integer,
  primary key (layer_id, zone, week),
  foreign key (layer_id) references layers on delete cascade
);
create index on weeks (layer_id, week);

-- What judging later weeks needs of each week's rows, packed for all zones.
create table past_weeks (
  layer_id integer not null references layers on delete cascade,
  week integer not null,
  zones bytea not null,
  primary key (layer_id, week)
);
alter table past_weeks alter zones set storage external;

-- All unfinished work. A row is deleted by the transaction that stores its result.
create table jobs (
  id bigint generated always as identity primary key,
  stage text not null,
  key text not null,
  -- A job waits for those of a lower rank that hold its layer, or its whole region.
  rank smallint not null,
  holds boolean not null,
  region_id integer references regions on delete cascade,
  layer_id integer references layers on delete cascade,
  -- Each lane has its own share of the bus, so that one backfill cannot shut out other regions.
  lane text not null generated always as (stage || ':' || coalesce(layer_id, 0)::text) stored,
  from_week integer,
  payload jsonb not null,
  -- The share of one batch that it takes up.
  weight real not null,
  -- Grows when the job is queued again, so that work begun on older input cannot commit.
  revision integer not null default 1,
  attempts integer not null default 0,
  error text,
  not_before timestamptz not null default now(),
  published_at timestamptz,
  -- When the earliest granule that led to it was found.
  found_at timestamptz not null default now(),
  unique (stage, key)
) with (fillfactor = 70, autovacuum_vacuum_scale_factor = 0.02);
create index on jobs (lane, id);
