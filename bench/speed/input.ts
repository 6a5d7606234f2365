/** Simulated input is made once, and kept in the temporary folder for later runs. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../src/io/package-root.ts";

const SIMULATION = "src/features/demo/simulation";

/** Of the code that makes input, so that a change to it is never measured on older files. */
function makersDigest(): string {
  const hash = createHash("sha256");
  const simulation = readdirSync(packagePath(SIMULATION)).map((name) => `${SIMULATION}/${name}`);
  for (const path of [...simulation, "bench/speed/archive.ts", "bench/speed/phu-tho.ts"]) {
    hash.update(readFileSync(packagePath(path)));
  }
  return hash.digest("hex").slice(0, 8);
}

const ROOT = join(tmpdir(), "leafwatch-bench-input", makersDigest());

/** `make` fills a folder and gives facts about it, as plain data. */
export async function cachedInput<Facts>(name: string, make: (folder: string) => Promise<Facts>): Promise<Facts> {
  const folder = join(ROOT, name);
  const record = `${folder}.json`;
  if (!existsSync(record)) {
    await rm(folder, { recursive: true, force: true });
    await mkdir(folder, { recursive: true });
    await writeFile(record, JSON.stringify(await make(folder)));
  }
  return JSON.parse(await readFile(record, "utf8"));
}

/** Lets cached files arrive in a folder as the granule `name`. Each file's ending follows the name. */
export async function deliver(files: Record<string, string>, folder: string, name: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const [ending, path] of Object.entries(files)) {
    await link(path, join(folder, name + ending));
  }
}
