import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/io/package-root.ts";
import { scratchFolder } from "./scratch.ts";

/** Makes a file deadly to the processes that are started with `env`. `poison.cjs` says how. */
export function preparePoison() {
  const file = join(scratchFolder(), "poison");
  return {
    env: { POISON: file, NODE_OPTIONS: `--require ${JSON.stringify(packagePath("test/support/poison.cjs"))}` },
    plant(how: "kill" | "spin" | "block" | "freeze", text: string) {
      if (how === "block") {
        execFileSync("mkfifo", [`${file}.pipe`]);
      }
      writeFileSync(file, `${how} ${text}`);
    },
    remove: () => rmSync(file),
  };
}
