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
  area_ha double precision not null,
  -- A point inside it, and its bounds.
  lon double precision not null,
  lat double precision not null,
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
