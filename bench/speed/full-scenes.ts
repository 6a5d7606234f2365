/** Full Landsat scenes to weekly rows. The shared check makes the scenes, times both sides and compares their means. */
import { ok } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { Piscina } from "piscina";
import { median } from "simple-statistics";
import { packagePath } from "../../src/io/package-root.ts";
import type { Inflater } from "./inflate.ts";
import { plainEnvironment } from "./instance.ts";
import { inSeconds, type Line, needShared, secondsOf, times } from "./line.ts";
import { peerPython } from "./python.ts";
import type { Scale } from "./scale.ts";

const LEAST_RATIO = 1.5;
const MOST_MEGABYTES = 1024;

async function timeInflating(folder: string, inflater: Inflater): Promise<number> {
  const threads = availableParallelism();
  const filename = new URL("inflate.js", import.meta.url).href;
  const pool = new Piscina({ filename, minThreads: threads, maxThreads: threads });
  const paths = readdirSync(folder).map((name) => join(folder, name));
  return secondsOf(() => Promise.all(paths.map((path) => pool.run({ path, inflater })))).finally(() => pool.destroy());
}

export async function fullScenes({ fullScenes: count }: Scale): Promise<Line[]> {
  const check = needShared("checks/speed");
  const options = { cwd: packagePath(), env: plainEnvironment(), encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(await peerPython(), [check, String(count)], options);
  const runs = [...stdout.matchAll(/^GDAL and NumPy (\S+) s, leafwatch (\S+) s$/gm)];
  const verdict = stdout.match(/^(\S+) times as fast as GDAL and NumPy, peak (\d+) MB$/m);
  // It words a missed target as "FAIL needs", and any other failure is a wrong result.
  ok(verdict && !/^FAIL (?!needs)/m.test(stdout), stdout + stderr);
  const [theirs, ours] = [1, 2].map((side) => median(runs.map((run) => Number(run[side]))));
  const [ratio, megabytes] = verdict.slice(1).map(Number);
  const lines: Line[] = [
    {
      work: `${count} full Landsat scenes to weekly rows, median of ${runs.length}`,
      figure: `${inSeconds(ours)}, ${megabytes} MB`,
      peer: `rasterio and NumPy: ${inSeconds(theirs)}`,
      ratio: `${times(ratio)} as fast`,
      target: `at least ${LEAST_RATIO} x, under 1 GB`,
      holds: ratio >= LEAST_RATIO && megabytes < MOST_MEGABYTES,
    },
  ];
  for (const inflater of ["node:zlib", "our own inflate"] as const) {
    const seconds = await timeInflating(join(tmpdir(), `leafwatch-speed-${count}`), inflater);
    lines.push({
      work: "  beside only inflating them, on all cores",
      figure: inSeconds(ours),
      peer: `${inflater}: ${inSeconds(seconds)}`,
      ratio: `${times(ours / seconds)} as long`,
    });
  }
  return lines;
}
