import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { packagePath } from "../../src/package-root.ts";
import { plainEnvironment } from "./instance.ts";
import type { Benchmark, Line } from "./line.ts";
import { peerPython } from "./python.ts";

const WITH_PYTHON = ["trees"];

async function runProgram(name: string): Promise<Line[]> {
  const path = fileURLToPath(new URL(`../${name}.js`, import.meta.url));
  const env = { ...plainEnvironment(), ...(WITH_PYTHON.includes(name) && { PYTHON: await peerPython() }) };
  const { status } = spawnSync(process.execPath, [path], { stdio: "inherit", cwd: packagePath(), env });
  return [{ work: `bench/${name}.ts`, figure: "printed above", target: "its own", holds: status === 0 }];
}

/** Every other file at the top of `bench` is a program that prints its own figures, and fails if it misses a target. */
export function programs(): Record<string, Benchmark> {
  const files = readdirSync(packagePath("bench")).filter((file) => file.endsWith(".ts") && file !== "main.ts");
  return Object.fromEntries(files.map((file) => file.slice(0, -3)).map((name) => [name, () => runProgram(name)]));
}
