import { checkLoss, checkWeeks } from "./answers.ts";
import { type Archive, type ArchivePlan, adding, describeArchive, placeOf, writeArchive } from "./archive.ts";
import { type Instance, newInstance, type Outcome } from "./instance.ts";
import { inSeconds } from "./line.ts";

export const REGION = "bench";

export interface Backfill extends Outcome {
  instance: Instance;
  archive: Archive;
}

const backfills = new Map<string, Promise<Backfill>>();

export async function checkBackfill(instance: Instance, archive: Archive): Promise<void> {
  await checkWeeks(instance, REGION, archive.known);
  await checkLoss(instance, REGION, placeOf(archive, "burn"), "2024-01-01");
}

async function runBackfill(plan: ArchivePlan): Promise<Backfill> {
  const instance = await newInstance();
  const archive = await writeArchive(plan, instance.folder);
  await instance.run(...adding(archive, REGION));
  const outcome = await instance.run("run", "--once");
  console.error(`Backfill of ${describeArchive(plan)}: ${inSeconds(outcome.seconds)}`);
  await checkBackfill(instance, archive);
  return { ...outcome, instance, archive };
}

/** An archive that `run --once` has processed. Benchmarks that ask for the same one share it. */
export function backfilled(plan: ArchivePlan): Promise<Backfill> {
  const key = JSON.stringify(plan);
  const backfill = backfills.get(key) ?? runBackfill(plan);
  backfills.set(key, backfill);
  return backfill;
}
