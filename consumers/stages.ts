import type { Stage } from "../src/platform/jobs/stage.ts";
import { alerts } from "./alerts.ts";
import { change } from "./change.ts";
import { ndvi } from "./ndvi.ts";
import { notify } from "./notify.ts";
import { objects } from "./objects.ts";
import { plan } from "./plan.ts";
import { poll } from "./poll.ts";
import { repairingDamage } from "./repair-damage.ts";
import { weekly } from "./weekly.ts";

/** The pipeline, in the order in which a granule passes through it. Each stage is one consumer group. */
export const STAGES: Stage[] = [poll, plan, ndvi, change, weekly, alerts, notify, objects].map(repairingDamage);
