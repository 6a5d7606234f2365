import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { Boundary } from "../../src/core/geo/geometry.ts";
import { type AlertFilter, queryAlerts } from "../../src/features/alerts/sql/alerts.ts";
import { chooseLayer } from "../../src/features/regions/sql/layers.ts";
import { regionNamed, zoneNamed } from "../../src/features/regions/sql/regions.ts";
import { type AddRequest, addRegion } from "../../src/features/setup/operations/add.ts";
import { regionStatus } from "../../src/features/status/operations/status.ts";
import { weeklyRecords } from "../../src/features/weekly/operations/weekly.ts";
import { createLog } from "../../src/platform/log.ts";
import { readSettings } from "../../src/platform/settings.ts";
import { catchUp } from "../../src/service/catch-up.ts";
import { rolesNamed } from "../../src/service/roles.ts";
import { type ServicePlan, startService } from "../../src/service/service.ts";
import { commandWith } from "./command.ts";
import { createDatabase } from "./database.ts";

/** Runs commands on the empty database and store, before the service starts. */
export type Preparation = (command: ReturnType<typeof commandWith>) => unknown;

/** The whole pipeline in this process, on a database and a tile store of its own. Call `close` when done. */
export async function openLeafwatch(plan: Partial<ServicePlan> = {}, prepare?: Preparation) {
  const folder = mkdtempSync(join(tmpdir(), "leafwatch-test-"));
  const scenes = join(folder, "scenes");
  mkdirSync(scenes);
  const { url, drop } = await createDatabase();
  const env = { LEAFWATCH_DATA: join(folder, "data"), DATABASE_URL: url, LEAFWATCH_THREADS: "1" };
  await prepare?.(commandWith(env));
  const logged: string[] = [];
  const { stages = rolesNamed().stages } = plan;
  const log = createLog({}, (line) => logged.push(line));
  const service = await startService({ settings: readSettings(env), scheduled: false, log, ...plan, stages });
  const { database } = service.context;
  const region = (name: string) => regionNamed(database, name);
  const layer = async (name: string) => chooseLayer(database, await region(name));

  return {
    ...service,
    database,
    folder,
    /** An empty folder, and the default source. */
    scenes,
    env,
    logged,
    /** The built command, on the same data. */
    command: commandWith(env),
    region,
    layer,
    add(
      name: string,
      boundary: Boundary,
      source: Partial<AddRequest["source"]> = {},
      settings: AddRequest["settings"] = {},
    ) {
      const folderSource = {
        location: scenes,
        product: null,
        definition: null,
        fromDay: null,
        toDay: null,
        schedule: "* * * * *",
      };
      const request = { name, boundary, boundaryName: "the boundary", settings, check: false };
      return addRegion(database, { ...request, source: { ...folderSource, ...source } });
    },
    /** As `run --once`. */
    catchUp: () => catchUp(service, stages),
    status: async (name: string) => regionStatus(database, await region(name)),
    async weekly(name: string, zoneName?: string) {
      const found = await layer(name);
      const zone = await zoneNamed(database, await region(name), zoneName);
      return found ? weeklyRecords(database, found, { zone }) : [];
    },
    /** Of every kind and status, the most severe first. */
    alerts: async (name: string, filter: Partial<AlertFilter> = {}) =>
      queryAlerts(database, { regionId: (await region(name)).id, ...filter }, { withShapes: true }),
    async close() {
      await service.stop();
      await drop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** As `openLeafwatch`, closed when the current test ends. */
export async function scratchLeafwatch(plan?: Partial<ServicePlan>) {
  const leafwatch = await openLeafwatch(plan);
  onTestFinished(leafwatch.close);
  return leafwatch;
}
