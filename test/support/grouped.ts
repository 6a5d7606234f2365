/** Alerts of chosen causes, written and grouped as the alerts stage would. */
import type { Cause } from "../../src/core/change/cause.ts";
import { regroupAlerts } from "../../src/features/alerts/operations/grouping.ts";
import { type AlertUpdate, retractAlerts, saveAlerts } from "../../src/features/alerts/sql/alert-writes.ts";
import { type Database, insertRows } from "../../src/platform/postgres/sql.ts";
import { factsWith, regionOfAlerts } from "./subscribers.ts";

/** `zones` has a patch's hectares by zone, if it does not lie in one. */
type Facts = AlertUpdate["facts"] & { zones?: Record<number, number> };

const SUMMER = { startedOn: "2022-07-01", confirmedOn: "2022-08-01", lastSeenOn: "2022-09-15" };

export function patch(cause: Cause, changes: Partial<Facts> = {}): Facts {
  return factsWith({ ...SUMMER, cause, ...changes });
}

/** Zone 0 is the whole region. */
export function spell(zone: number, changes: Partial<Facts> = {}): Facts {
  const kind = zone === 0 ? "region" : "zone";
  return factsWith({ ...SUMMER, kind, zone, cause: "weather", areaHa: 400, shape: null, steadiness: null, ...changes });
}

export const DRY_SUMMER = {
  drought: spell(0, { areaHa: 2000 }),
  dryZone: spell(1, { startedOn: "2022-06-15" }),
  dryPatch: patch("weather"),
  burn: patch("burn", { areaHa: 83, severity: 70 }),
  field: patch("cropping"),
};

/** Alerts go by the test's own names, and one that is saved under a name again keeps its id. */
export function groupedLayer(database: Database, layerId: number) {
  const ids: Record<string, number> = {};

  async function write(alerts: Record<string, Facts>) {
    for (const [name, { zones, ...facts }] of Object.entries(alerts)) {
      [ids[name]] = await saveAlerts(database, layerId, [{ alertId: ids[name], facts }]);
      await database.rows("delete from pieces where alert_id = $1", [ids[name]]);
      const tally = Object.entries(zones ?? { [facts.zone]: facts.areaHa });
      const pieces = tally.map(([zone, hectares]) => ({
        ...{ layerId, tile: 0, digest: name, direction: facts.direction, reach: [0], cells: new Uint8Array() },
        ...{ firstOnset: 0, lastOnset: 0, firstColumn: 0, lastColumn: 0, firstRow: 0, lastRow: 0, fresh: false },
        alertId: ids[name],
        sums: { pixelHectares: 0.25, zones: [[Number(zone), Math.round(4 * hectares)]] },
      }));
      await insertRows(database, "pieces", facts.kind === "patch" ? pieces : []);
    }
  }

  return {
    layerId,
    write,
    /** Gives the ids of all so far. */
    async save(alerts: Record<string, Facts>) {
      await write(alerts);
      await regroupAlerts(database, layerId);
      return { ...ids };
    },
    async retract(name: string) {
      await retractAlerts(database, layerId, [{ alertId: ids[name] }]);
      delete ids[name];
      await regroupAlerts(database, layerId);
    },
    /** With names in place of ids. */
    async links() {
      const names = new Map(Object.entries(ids).map(([name, id]) => [id, name]));
      const rows = await database.rows<{ id: number; cause: Cause; partOf: number }>(
        "select id, cause, part_of from alerts where layer_id = $1 and status <> 'retracted'",
        [layerId],
      );
      return Object.fromEntries(
        rows.map(({ id, cause, partOf }) => [names.get(id), { cause, partOf: partOf && names.get(partOf) }]),
      );
    },
  };
}

export async function groupedRegion(database: Database, name: string) {
  const { layerId } = await regionOfAlerts(database, name);
  // The command lists nothing for a layer that has no grid.
  const grid = {
    crs: { proj: "+proj=longlat +datum=WGS84" },
    left: 3.5,
    top: 47.3,
    pixelWidth: 0.001,
    pixelHeight: 0.001,
  };
  await database.rows("update layers set grid = $2 where id = $1", [layerId, { ...grid, width: 100, height: 100 }]);
  return groupedLayer(database, layerId);
}
