/** A first run from a distant catalog. The shared check stands in for the provider, and times both sides. */
import { ok } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { packagePath } from "../../src/io/package-root.ts";
import { plainEnvironment } from "./instance.ts";
import { type Line, needShared, times } from "./line.ts";
import { peerPython } from "./python.ts";

const LEAST_RATIOS = { farm: 1.5, district: 1.3 };
const FIRST_ROW_SECONDS = 8;

export async function remote(): Promise<Line[]> {
  const check = needShared("checks/remote");
  const options = { cwd: packagePath(), env: plainEnvironment(), encoding: "utf8" } as const;
  const { stdout, stderr } = spawnSync(await peerPython(), [check], options);
  return Object.entries(LEAST_RATIOS).map(([name, least]) => {
    const theirs = stdout.match(new RegExp(`^${name}: odc-stac ((\\S+) s, .*)$`, "m"));
    const ours = stdout.match(new RegExp(`^${name}: leafwatch ((\\S+) s, .*)$`, "m"));
    // It words a missed target as "needs", and any other failure is a wrong result.
    ok(theirs && ours && !/^FAIL \w+: (?!needs)/m.test(stdout), stdout + stderr);
    return {
      work: `Five years of Landsat over a ${name}, at 100 ms and 25 MB/s`,
      figure: ours[1],
      peer: `odc-stac: ${theirs[1]}`,
      ratio: `${times(Number(theirs[2]) / Number(ours[2]))} as fast`,
      target: `at least ${least} x, a first row in ${FIRST_ROW_SECONDS} s`,
      holds: !stdout.includes(`FAIL ${name}`),
    };
  });
}
