import { expect, test } from "vitest";
import { spellAlerts } from "../../../src/core/alerts/spell.ts";
import { seededRandom } from "../../../src/core/random.ts";
import { weekEnd, weekStart } from "../../../src/core/week.ts";
import { judgeWeek } from "../../../src/core/weekly/condition.ts";
import { reviseSpells } from "../../../src/features/alerts/sql/spells.ts";
import { openDatabase } from "../../../src/platform/postgres/database.ts";
import { insertRows } from "../../../src/platform/postgres/sql.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { scratchDatabase } from "../../support/database.ts";

/** Dry stretches, cloudy weeks, and gaps on both sides of the longest that a spell survives. */
function randomHistory(zone: number) {
  const random = seededRandom(zone + 1);
  const rows = new Map();
  let dry = false;
  for (let week = 2000; week < 2400; week += random() < 0.1 ? 1 + Math.floor(16 * random()) : 1) {
    dry = dry ? random() < 0.8 : random() < 0.08;
    const seen = random() < 0.5 ? 1 : 0.1;
    const anomaly = dry ? -0.3 : 0;
    const figures = {
      pixels: 1,
      coverage: seen,
      compared: seen,
      ndviMean: 0.5,
      anomaly,
      belowNormal: 1,
      aboveNormal: 0,
    };
    const dates = { week, firstDay: weekStart(week), lastDay: weekEnd(week), granules: 1 };
    rows.set(week, { layerId: 1, zone, ...dates, ...figures, ...judgeWeek(week, figures, (past) => rows.get(past)) });
  }
  return [...rows.values()];
}

test("spells found from the weeks around the flagged ones are those of the whole history", async () => {
  const database = await openDatabase(readSettings({ DATABASE_URL: await scratchDatabase() }));
  try {
    await insertRows(database, "regions", [{ name: "plain", shape: [], hectares: 100 }]);
    await insertRows(database, "layers", [{ regionId: 1, product: "landsat" }]);
    const histories = Array.from({ length: 20 }, (_, zone) => randomHistory(zone));
    await insertRows(database, "weeks", histories.flat());
    await reviseSpells(database, { id: 1, regionId: 1 }, 0);

    const expected = histories.flatMap((weeks, zone) => spellAlerts(zone, 100, weeks));
    expect(new Set(expected.map((spell) => spell.outcome))).toEqual(new Set(["recovered", null]));
    expect(await database.rows("select * from alerts order by zone, spell")).toMatchObject(expected);
  } finally {
    await database.close();
  }
});
