import { linkSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { AlertRow } from "../../src/features/alerts/sql/alerts.ts";
import { planSimulation, type SimulationOptions } from "../../src/features/demo/simulation/plan.ts";
import { writeScene } from "../../src/features/demo/simulation/scene.ts";

/** A small simulated archive across a tile border, written once and linked into folders as its scenes "arrive". */
export async function writeArchive(options: Partial<SimulationOptions> = {}) {
  const simulation = planSimulation({ seed: 1, lastDay: "2024-06-30", width: 300, height: 48, ...options });
  const folder = mkdtempSync(join(tmpdir(), "leafwatch-archive-"));
  const files = new Map<string, string[]>();
  for (const day of [...simulation.days, ...simulation.laterDays]) {
    files.set(day, await writeScene(simulation, day, folder));
  }
  return {
    simulation,
    /** `rename` can turn a scene into another date's or another processing's. */
    deliver(days: string[], into: string, rename = (name: string) => name) {
      mkdirSync(into, { recursive: true });
      for (const file of days.flatMap((day) => files.get(day) ?? [])) {
        linkSync(file, join(into, rename(basename(file))));
      }
    },
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}

/** All that the imagery decides about the standing alerts, without the ids, which depend on the order of arrival. */
export function standingFacts(alerts: AlertRow[]) {
  const leaders = new Map(alerts.map((one) => [one.id, [one.kind, one.zone, one.startedOn, one.west, one.south]]));
  return alerts
    .filter((alert) => alert.status !== "retracted")
    .map(({ id, layerId, region, updatedAt, partOf, ...facts }) =>
      JSON.stringify({ ...facts, partOf: partOf && leaders.get(partOf) }),
    )
    .sort();
}
