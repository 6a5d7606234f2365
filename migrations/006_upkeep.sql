-- The folders of removed layers, which are still this database's to empty.
create table removed_layers (
  store_prefix text primary key,
  removed_at timestamptz not null default now()
);

create function note_removed_layer() returns trigger language plpgsql as $$
begin
  insert into leafwatch_data.removed_layers (store_prefix) values (old.store_prefix) on conflict do nothing;
  return old;
end
$$;
create trigger note_removed_layer after delete on layers for each row execute function note_removed_layer();

-- The claims that this database has left in the tile store. One that is not listed here was left by another database.
create table store_claims (
  key text primary key default 'claims/' || gen_random_uuid(),
  claimed_at timestamptz not null default now()
);

-- When each periodic chore was last begun, by any process.
create table chores (
  name text primary key,
  begun_at timestamptz not null default now()
);
