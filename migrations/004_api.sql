-- What a person made of an alert. It is kept apart, as the pipeline rewrites an alert's own row.
create table alert_reviews (
  alert_id bigint primary key references alerts on delete cascade,
  review text not null check (review in ('acknowledged', 'dismissed')),
  review_note text,
  reviewed_at timestamptz not null default now()
);

-- Tells the event stream, in one probe, whether a layer's alerts have changed.
create index on alerts (layer_id, updated_at);

-- The public views, which docs/sql.md describes. A later release may add columns, but never changes or drops one.
create schema if not exists leafwatch;

create view leafwatch.regions as
select r.name as region, round(r.hectares::numeric, 2)::float8 as area_ha, r.zone_field, r.sensitivity, r.min_area_ha,
  r.simulated, r.created_at, json_build_object('type', 'MultiPolygon', 'coordinates', r.shape)::text as geojson
from regions r;

create view leafwatch.zones as
select r.name as region, z.name as zone, round(z.hectares::numeric, 2)::float8 as area_ha,
  json_build_object('type', 'MultiPolygon', 'coordinates', z.shape)::text as geojson
from zones z join regions r on r.id = z.region_id;

create view leafwatch.weekly as
select r.name as region, l.product, z.name as zone, to_char(monday.start::timestamp, 'IYYY-"W"IW') as week, monday.start,
  w.ndvi_mean, w.pixels, w.coverage, w.pooled_mean, w.anomaly, w.flag, w.ndvi_std, w.ndvi_p10, w.ndvi_p50, w.ndvi_p90,
  round((w.ndvi_mean - w.anomaly)::numeric, 4)::float8 as expected, w.usual_spread, w.z_score, w.vci,
  w.below_normal, w.above_normal, w.granules
from weeks w
cross join lateral (select date '1969-12-29' + 7 * w.week as start) monday
join layers l on l.id = w.layer_id
join regions r on r.id = l.region_id
left join zones z on z.region_id = r.id and z.zone = w.zone;

create view leafwatch.alerts as
select a.id, r.name as region, l.product, z.name as zone, a.kind, a.direction, a.status, a.started_on, a.confirmed_on,
  a.last_seen_on, a.ended_on, a.outcome, a.area_ha, a.magnitude, a.severity, a.ndvi_before, a.ndvi_after, a.steadiness,
  round((middle.longitude - case when middle.longitude > 180 then 360 else 0 end)::numeric, 5)::float8 as longitude,
  round(((a.south + a.north) / 2)::numeric, 5)::float8 as latitude, a.merged_into,
  coalesce(v.review, 'unreviewed') as review, v.review_note, v.reviewed_at, a.created_at, a.updated_at,
  json_build_object('type', 'MultiPolygon', 'coordinates', coalesce(a.shape, z.shape, r.shape))::text as geojson,
  a.land_cover
from alerts a
cross join lateral (select (a.west + a.east) / 2 + case when a.west > a.east then 180 else 0 end as longitude) middle
join layers l on l.id = a.layer_id
join regions r on r.id = l.region_id
left join zones z on z.region_id = r.id and z.zone = a.zone
left join alert_reviews v on v.alert_id = a.id;

create view leafwatch.granules as
select r.name as region, l.product, g.name as granule, g.day as date, to_char(g.day::timestamp, 'IYYY-"W"IW') as week,
  case when g.superseded and g.state <> 'pending' then 'superseded' else g.state end as state,
  g.note, g.source_id, g.found_at, g.finished_at
from granules g
join layers l on l.id = g.layer_id
join regions r on r.id = l.region_id;
