import { UsageError } from "../core/errors.ts";
import { STAGE_NAMES, type StageName } from "../core/stages.ts";

export interface Roles {
  stages: StageName[];
  server: boolean;
  notifier: boolean;
}

const ROLE_STAGES = new Map<string, StageName[]>([
  ["poller", ["poll"]],
  ["worker", STAGE_NAMES.filter((stage) => stage !== "poll")],
  ["notifier", ["notify"]],
  ["server", []],
  ...STAGE_NAMES.map((stage): [string, StageName[]] => [stage, [stage]]),
]);

/** With no names, every role. */
export function rolesNamed(names: string[] = [...ROLE_STAGES.keys()]): Roles {
  const stages = names.flatMap((name) => {
    const ofRole = ROLE_STAGES.get(name);
    if (!ofRole) {
      throw new UsageError(`There is no role "${name}". The roles are: ${[...ROLE_STAGES.keys()].join(", ")}.`);
    }
    return ofRole;
  });
  return { stages: [...new Set(stages)], server: names.includes("server"), notifier: names.includes("notifier") };
}
