-- The `updated_at` of the alert when it was last weighed against the subscriptions, and its traits then.
alter table alerts add weighed_at timestamptz, add weighed_as jsonb;
create index on alerts (layer_id) where weighed_at is distinct from updated_at;

create table subscriptions (
  id integer generated always as identity primary key,
  -- Null follows every region, present and future.
  region_id integer references regions on delete cascade,
  channel text not null check (channel in ('webhook', 'slack', 'email', 'kafka')),
  -- A URL, which may hold a token; an email address; or the last part of a topic's name.
  target text not null,
  secret text,
  public_only boolean not null,
  filter jsonb not null,
  -- Null while it is enabled.
  disabled_because text,
  -- Tries that have failed in a row, and the pause that they have earned the endpoint.
  failures integer not null default 0,
  resting_until timestamptz not null default now(),
  -- One process at a time sends to a subscriber.
  lease uuid,
  leased_until timestamptz not null default now(),
  created_at timestamptz not null default now()
);

-- Who knows of which standing alert. `statuses` is empty if it was only named as what another merged into.
create table told (
  alert_id bigint not null references alerts on delete cascade,
  subscription_id integer not null references subscriptions on delete cascade,
  statuses text[] not null,
  primary key (alert_id, subscription_id)
);
create index on told (subscription_id);

-- The outbox.
create table deliveries (
  id bigint generated always as identity primary key,
  -- What the receiver sees, the same on every try.
  message_id text not null default 'msg_' || replace(gen_random_uuid()::text, '-', ''),
  subscription_id integer not null references subscriptions on delete cascade,
  -- It waits for the subscriber's earlier deliveries that share one of these.
  alert_ids bigint[] not null,
  summary text not null,
  content json not null,
  state text not null default 'pending' check (state in ('pending', 'delivered', 'failed')),
  attempts integer not null default 0,
  not_before timestamptz not null default now(),
  created_at timestamptz not null default now(),
  finished_at timestamptz
);
create index on deliveries (subscription_id, id);
create index on deliveries (subscription_id, id) where state = 'pending';
create index on deliveries (subscription_id, attempts, id) where state = 'pending';

create table delivery_attempts (
  id bigint generated always as identity primary key,
  delivery_id bigint not null references deliveries on delete cascade,
  -- Null if the message was taken.
  error text,
  tried_at timestamptz not null default now()
);
create index on delivery_attempts (delivery_id);
