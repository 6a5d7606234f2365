import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { AlertPage } from "../../../src/features/alerts/schemas.ts";
import { packagePath } from "../../../src/io/package-root.ts";
import { type Backfilled, openBackfilled } from "../../support/backfilled.ts";

let server: Backfilled["server"];
let archive: Backfilled["archive"];

beforeAll(async () => {
  const backfilled = await openBackfilled();
  ({ server, archive } = backfilled);
  return backfilled.close;
});

describe("the SQL views", () => {
  const select = async (query: string) =>
    (await server.database.rows<{ row: object }>(`select to_json(q) as row from (${query}) q`)).map(({ row }) => row);

  test("hold the same rows as the API", async () => {
    const weeks = await select("select * from leafwatch.weekly where zone is null order by start");
    expect(weeks).toEqual((await server.weekly("demo")).map((row) => ({ ...row, region: "demo" })));
    const { items } = await server.json(AlertPage, "alerts?status=all&limit=10000");
    const near = (degrees: number | null) => degrees && expect.closeTo(degrees, 4);
    expect(await select("select * from leafwatch.alerts order by id")).toMatchObject(
      items
        .sort((one, other) => one.id - other.id)
        .map((one) => ({ ...one, longitude: near(one.longitude), latitude: near(one.latitude) })),
    );
    expect(await select("select state, count(*) from leafwatch.granules group by 1")).toEqual([
      { state: "done", count: archive.simulation.days.length },
    ]);
  });

  test("have the documented columns, and the documented queries give rows", async () => {
    const doc = readFileSync(packagePath("docs", "sql.md"), "utf8");
    for (const view of ["regions", "zones", "weekly", "alerts", "granules"]) {
      const [row] = await select(`select * from leafwatch.${view} limit 1`);
      const columns = Object.keys(row).map((column) => `\`${column}\``);
      expect(doc).toMatch(new RegExp(`\\| \`${view}\` +\\|[^|]+\\| ${columns.join(", ")} +\\|`));
    }
    const counts = [];
    for (const [, query] of doc.matchAll(/```sql\n(select[^;]+);/g)) {
      counts.push((await select(query)).length > 0);
    }
    expect(counts).toEqual([true, true]);
  });
});
