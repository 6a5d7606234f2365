import { execFile } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../src/io/package-root.ts";

/** A Python that has these packages. pip fetches them into `.cache/NAME` the first time. */
export async function pythonWith(name: string, packages: string[]) {
  const folder = packagePath(".cache", name);
  const python = join(folder, "bin", "python");
  const complete = join(folder, "complete");
  if (!existsSync(complete)) {
    const run = promisify(execFile);
    await run("python3", ["-m", "venv", folder]);
    await run(python, ["-m", "pip", "install", "--quiet", ...packages]);
    writeFileSync(complete, "");
  }
  return python;
}
