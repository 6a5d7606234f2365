-- Whether the near- and short-wave infrared of new granules is read and stored beside their NDVI.
alter table regions add column infrared boolean not null default true;

alter table observations
  -- The slice of the clear pixels' infrared. Null if it has not been read, or the granule has no such band.
  add column infrared jsonb,
  -- Why a band that the granule has could not be used here, and whether that may pass.
  add column infrared_fault text,
  add column infrared_transient boolean not null default false;
create index on observations (granule_id) where infrared is null;
create index on observations (granule_id) where infrared_fault is not null;

create or replace view counted_observations as
select o.layer_id, o.tile, o.week, g.day, o.granule_id, o.slice, o.infrared
from observations o
join granules g on g.id = o.granule_id and g.stored_revision = o.revision
where g.counted;

alter table weeks
  add column nbr_mean double precision,
  add column nbr_pixels bigint not null default 0,
  add column ndmi_mean double precision,
  add column ndmi_pixels bigint not null default 0;

create or replace view leafwatch.regions as
select r.name as region, round(r.hectares::numeric, 2)::float8 as area_ha, r.zone_field, r.sensitivity, r.min_area_ha,
  r.simulated, r.created_at, json_build_object('type', 'MultiPolygon', 'coordinates', r.shape)::text as geojson,
  r.infrared
from regions r;

create or replace view leafwatch.weekly as
select r.name as region, l.product, z.name as zone, to_char(monday.start::timestamp, 'IYYY-"W"IW') as week, monday.start,
  w.ndvi_mean, w.pixels, w.coverage, w.pooled_mean, w.anomaly, w.flag, w.ndvi_std, w.ndvi_p10, w.ndvi_p50, w.ndvi_p90,
  round((w.ndvi_mean - w.anomaly)::numeric, 4)::float8 as expected, w.usual_spread, w.z_score, w.vci,
  w.below_normal, w.above_normal, w.granules, w.nbr_mean, w.nbr_pixels, w.ndmi_mean, w.ndmi_pixels
from weeks w
cross join lateral (select date '1969-12-29' + 7 * w.week as start) monday
join layers l on l.id = w.layer_id
join regions r on r.id = l.region_id
left join zones z on z.region_id = r.id and z.zone = w.zone;
