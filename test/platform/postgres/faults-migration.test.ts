import { expect, test } from "vitest";
import { withConnection } from "../../../src/platform/postgres/database.ts";
import { knownMigrations, migrateWithin } from "../../../src/platform/postgres/migrate.ts";
import { emptyPlace } from "../../features/upkeep/contents.ts";

test("an upgrade from 0.1.0 retries its denials, hides the queries in its errors, and sends no new kind of message", async () => {
  await withConnection((await emptyPlace()).settings, async (sql) => {
    const known = await knownMigrations();
    await migrateWithin(sql.client, known.slice(0, 6));
    await sql.client.query(`
      insert into regions (name, shape, hectares) values ('farm', '[]', 1);
      insert into layers (region_id, product) values (1, 'landsat-c2');
      insert into sources (region_id, location, schedule, poll_error)
        values (1, 'https://a.test/list?k=SESAME', '* * * * *', 'https://a.test/list?k=SESAME is a web page. Why?');
      insert into subscriptions (channel, target, public_only, filter) values ('email', 'ana@example.org', false, '{}');
      insert into granules (source_id, layer_id, name, acquisition, version, day, week, listing, state, note)
        select 1, 1, note, note, '', '2020-01-01', 2609, '{}', 'failed', note
        from unnest(array['a.tif cannot be read: a.test answered 403 Forbidden.', 'b.tif is truncated.']) as note`);
    await migrateWithin(sql.client, known);

    expect(await sql.rows("select retry_at <= now() as due from granules order by name")).toEqual([
      { due: true },
      { due: null },
    ]);
    expect(await sql.rows("select location, poll_error from sources")).toEqual([
      { location: "https://a.test/list?k=SESAME", pollError: "https://a.test/list?… is a web page. Why?" },
    ]);
    expect(await sql.rows("select filter from subscriptions")).toMatchObject([{ filter: { watch_status: false } }]);
  });
});
