import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packagePath } from "../../src/io/package-root.ts";
import { TARGETS } from "./targets.js";

const SEED = process.env.FUZZ_SEED ?? "1";
const RUNS = process.env.FUZZ_RUNS ?? "200";

/** Node ends a process whose heap passes this. Buffers lie outside the heap, so the whole process has a cap too. */
const HEAP_MEGABYTES = 128;
const PEAK_MEGABYTES = 512;

/** For one input of a few kilobytes, with the loading of a library. Far above any sound parse, even on a slow machine. */
const CPU_MS = 3000;
const HUNG_MS = 170_000;

test.each(Object.keys(TARGETS))("damaged %s are read or refused, in bounded time and memory", async (name) => {
  const args = [`--max-old-space-size=${HEAP_MEGABYTES}`, packagePath("test/fuzz/run.js"), name, SEED, RUNS];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: HUNG_MS, killSignal: "SIGKILL" });
  const { read, refused, longestCpuMs, peakMegabytes } = JSON.parse(stdout);
  expect(longestCpuMs).toBeLessThan(CPU_MS);
  expect(peakMegabytes).toBeLessThan(PEAK_MEGABYTES);
  // The damage is neither so slight nor so gross that only one path is tried. An unknown name is ignored, not refused.
  expect(read).toBeGreaterThan(0);
  expect(refused > 0).toBe(name !== "file names");
});
