/** Measures Leafwatch beside its peers: `npm run bench -- [--quick] [NAME...]`. It exits with 1 if a target is missed. */
import { availableParallelism, cpus, loadavg, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { messageOf } from "../src/core/errors.ts";
import { formatTable } from "../src/io/table/write.ts";
import { backlog } from "./speed/backlog.ts";
import { demo } from "./speed/demo.ts";
import { detection } from "./speed/detection.ts";
import { fairness } from "./speed/fairness.ts";
import { fullScenes } from "./speed/full-scenes.ts";
import { removeInstances } from "./speed/instance.ts";
import { type Benchmark, type Line, unlessSkipped } from "./speed/line.ts";
import { newGranule } from "./speed/new-granule.ts";
import { phuTho } from "./speed/phu-tho.ts";
import { queries } from "./speed/queries.ts";
import { remote } from "./speed/remote.ts";
import { FULL, QUICK, type Scale } from "./speed/scale.ts";
import { area, years, zones } from "./speed/scaling.ts";
import { segmentation } from "./speed/segmentation.ts";
import { sharing } from "./speed/sharing.ts";
import { smallScenes } from "./speed/small-scenes.ts";
import { storage } from "./speed/storage.ts";
import { trees } from "./speed/trees.ts";
import { workers } from "./speed/workers.ts";

/** They run in this order, since some share a backfill and `granule` and `queries` add to it. */
const BENCHMARKS: Record<string, Benchmark> = {
  scenes: fullScenes,
  remote,
  detection,
  small: smallScenes,
  "phu-tho": phuTho,
  area,
  years,
  zones,
  storage,
  granule: newGranule,
  queries,
  fairness,
  sharing,
  workers,
  backlog,
  demo,
  segmentation,
  trees,
};

function describeMachine(): string {
  const processor = `${availableParallelism()} cores of ${cpus()[0]?.model.trim()} (${process.arch})`;
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${processor}, ${memory}, ${process.platform}, Node ${process.versions.node}, load ${loadavg()[0].toFixed(1)}`;
}

function tableOf(lines: Line[]): string {
  const rows = lines.map(({ holds, ...line }) => ({ ...line, holds: holds === undefined ? "" : holds ? "yes" : "NO" }));
  return formatTable(["work", "figure", "peer", "ratio", "target", "holds"], rows);
}

async function measure(name: string, scale: Scale): Promise<Line[]> {
  try {
    return await unlessSkipped(name, () => BENCHMARKS[name](scale));
  } catch (error) {
    console.error(`${name} failed: ${messageOf(error)}`);
    return [{ work: name, figure: "failed", target: "right results", holds: false }];
  }
}

const { values, positionals } = parseArgs({ options: { quick: { type: "boolean" } }, allowPositionals: true });
const names = Object.keys(BENCHMARKS);
const unknown = positionals.find((name) => !names.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". There are: ${names.join(", ")}.`);
  process.exit(2);
}

const machine = describeMachine();
const lines: Line[] = [];
try {
  for (const name of names.filter((known) => positionals.length === 0 || positionals.includes(known))) {
    const start = performance.now();
    const measured = await measure(name, values.quick ? QUICK : FULL);
    console.error(`${name}, after ${Math.round((performance.now() - start) / 1000)} s:\n${tableOf(measured)}`);
    lines.push(...measured);
  }
} finally {
  await removeInstances();
}
console.log(`${machine}\n\n${tableOf(lines)}`);
if (values.quick) {
  console.log("At the quick scale, the figures say nothing of the targets.");
}
process.exitCode = lines.some((line) => line.holds === false) ? 1 : 0;
