/** The demo needs a whole running service, which a feature cannot start by itself. */
import type { Command } from "commander";
import { STAGE_NAMES } from "../core/stages.ts";
import { defineDemo } from "../features/demo/commands/demo.ts";
import { createLog } from "../platform/log.ts";
import { writeLog } from "../platform/terminal/output.ts";
import { catchUp } from "../service/catch-up.ts";

export function define(command: Command): void {
  defineDemo(command, async (settings, server) => {
    const { startService } = await import("../service/service.ts");
    const log = createLog(process.env, writeLog);
    const service = await startService({ settings, stages: STAGE_NAMES, scheduled: true, server, log });
    return { ...service, catchUp: (stages, signal) => catchUp(service, stages, signal) };
  });
}
