/** What every stage does when it meets a damaged record in the tile store. */
import { repairPack } from "../src/features/upkeep/operations/repair.ts";
import type { Stage } from "../src/platform/jobs/stage.ts";
import { damagedFileOf } from "../src/platform/store/damage.ts";

/** The batch still fails. Its next try comes after the repair, or does without the record. */
export function repairingDamage(stage: Stage): Stage {
  return {
    ...stage,
    handle: (context, jobs, shutdown) =>
      stage.handle(context, jobs, shutdown).catch(async (error) => {
        const pack = damagedFileOf(error);
        throw pack && (await repairPack(context, pack))
          ? new Error(`The stored file ${pack} is being made again.`)
          : error;
      }),
  };
}
