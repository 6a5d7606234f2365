-- The views from which a tile's objects of one calendar year were made.
create table segmentations (
  layer_id integer not null references layers on delete cascade,
  year integer not null,
  tile integer not null,
  -- Digests of the views that were considered, and of those that were chosen. Null has them tried again.
  considered text,
  chosen text,
  -- The names of the granules used, the best first.
  granules text[] not null,
  -- Those of blue, green, red and nir that could be read. Stored NDVI is always used too.
  bands text[] not null,
  -- Why a band could not be read.
  note text,
  -- The digest of the model that gave its objects their classes.
  model text,
  primary key (layer_id, year, tile)
);

-- A tile-year's rows are replaced whenever it is segmented again, so nothing refers to them: users' labels are points.
create table objects (
  layer_id integer not null,
  year integer not null,
  tile integer not null,
  number integer not null,
  -- The date of the view that gave most of its pixels.
  day date not null,
  -- The date of the latest view that gave any.
  last_day date not null,
  area_ha double precision not null,
  -- A point inside it, and its bounds.
  longitude double precision not null,
  latitude double precision not null,
  west double precision not null,
  south double precision not null,
  east double precision not null,
  north double precision not null,
  -- It reaches the border with another tile.
  cut boolean not null,
  class text,
  probability real check (probability between 0 and 1),
  -- By the names of docs/objects.md.
  features jsonb not null,
  -- Runs of the tile's pixels, encoded as tiles.watched is.
  pixels bytea not null,
  -- The coordinates of a GeoJSON MultiPolygon.
  outline json not null,
  primary key (layer_id, year, tile, number),
  foreign key (layer_id, year, tile) references segmentations on delete cascade
);

-- The tree or forest that classifies a region's objects.
create table models (
  region_id integer primary key references regions on delete cascade,
  digest text not null,
  method text not null,
  classes text[] not null,
  -- What it was learned from, or the name of its file.
  origin text not null,
  -- As `leafwatch train` writes it.
  model text not null,
  -- Null for a model that was trained elsewhere.
  report json,
  given_at timestamptz not null default now()
);

-- What the land at a point was in a year.
create table labels (
  id integer generated always as identity primary key,
  region_id integer not null references regions on delete cascade,
  year integer not null,
  longitude double precision not null,
  latitude double precision not null,
  class text not null,
  unique (region_id, year, longitude, latitude)
);

create view leafwatch.objects as
select r.name as region, l.product, concat_ws('-', o.year, o.tile, o.number) as id, o.year, o.day as date, o.area_ha,
  o.longitude, o.latitude, o.cut, o.class, o.probability::numeric::float8 as probability,
  (o.features ->> 'ndvi')::float8 as ndvi, o.features,
  json_build_object('type', 'MultiPolygon', 'coordinates', o.outline)::text as geojson
from objects o
join layers l on l.id = o.layer_id
join regions r on r.id = l.region_id;
