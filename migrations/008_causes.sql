alter table alerts
  add cause text not null default 'unknown'
    check (cause in ('clearing', 'burn', 'damage', 'cropping', 'weather', 'unknown')),
  -- The standing alert that tells of the same event: the spell over a patch, or the patch that explains a spell.
  add part_of bigint;
create index on alerts (part_of) where part_of is not null;
create index on alerts (layer_id, last_seen_on);

update alerts set cause = 'weather' where kind <> 'patch';
update alerts set weighed_as = weighed_as || jsonb_build_object('cause', cause, 'partOf', null) where weighed_as is not null;

-- A subscription that was made before there were causes hears of them all.
update subscriptions set filter = filter
  || '{"causes": ["clearing", "burn", "damage", "cropping", "weather", "unknown"], "notable": false}';

alter table layers
  -- The detector that computed it, or that it is queued for. Release 0.1.0 had the fourth.
  add detector_version integer not null default 4,
  -- The earliest start of an alert that has changed since `part_of` was last worked out.
  add regroup_from date;
update layers set regroup_from = (select min(started_on) from alerts where layer_id = layers.id);

-- The layers that are being computed again by another method. What that changes in old imagery is not news.
create table method_changes (
  layer_id integer primary key references layers on delete cascade,
  -- The dates of the granules whose news had been sent when it began.
  known_days date[] not null
);

create or replace view leafwatch.alerts as
select a.id, r.name as region, l.product, z.name as zone, a.kind, a.direction, a.status, a.started_on, a.confirmed_on,
  a.last_seen_on, a.ended_on, a.outcome, a.area_ha, a.magnitude, a.severity, a.ndvi_before, a.ndvi_after, a.steadiness,
  round((middle.longitude - case when middle.longitude > 180 then 360 else 0 end)::numeric, 5)::float8 as longitude,
  round(((a.south + a.north) / 2)::numeric, 5)::float8 as latitude, a.merged_into,
  coalesce(v.review, 'unreviewed') as review, v.review_note, v.reviewed_at, a.created_at, a.updated_at,
  json_build_object('type', 'MultiPolygon', 'coordinates', coalesce(a.shape, z.shape, r.shape))::text as geojson,
  a.land_cover, a.cause, a.part_of, (select count(*)::integer from alerts part where part.part_of = a.id) as parts,
  a.status <> 'retracted' and v.review is distinct from 'dismissed' and a.part_of is null
    and (a.kind <> 'patch' or a.cause not in ('cropping', 'weather')) as notable
from alerts a
cross join lateral (select (a.west + a.east) / 2 + case when a.west > a.east then 180 else 0 end as longitude) middle
join layers l on l.id = a.layer_id
join regions r on r.id = l.region_id
left join zones z on z.region_id = r.id and z.zone = a.zone
left join alert_reviews v on v.alert_id = a.id;
