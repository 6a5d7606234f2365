/** 704 real scenes of 128 x 128 pixels with the default settings, from an empty data folder to the end of `run --once`. */
import { readFile } from "node:fs/promises";
import type { Position } from "../../src/core/geo/geometry.ts";
import { checkLoss, checkMeans } from "./answers.ts";
import { REGION } from "./backfill.ts";
import { type Instance, newInstance } from "./instance.ts";
import { inSeconds, type Line, needShared } from "./line.ts";

interface RealRun {
  instance: Instance;
  add: number;
  run: number;
}

const MOST_SECONDS = 15;

async function readShared<Value>(path: string): Promise<Value> {
  return JSON.parse(await readFile(needShared(path), "utf8"));
}

async function runRealScenes(): Promise<RealRun> {
  const boundary = needShared("cases/real-washington/boundary.geojson");
  const scenes = needShared("data/landsat-washington/scenes");
  const instance = await newInstance();
  const add = await instance.run("add", REGION, "--boundary", boundary, "--source", scenes);
  const run = await instance.run("run", "--once");

  // GDAL's mean, pixels and pooled mean for each week.
  const { weeks } = await readShared<{ weeks: Record<string, number[]> }>("cases/real-washington/case.json");
  await checkMeans(instance, REGION, new Map(Object.entries(weeks).map(([week, figures]) => [week, figures[2]])));
  const [clearing] = await readShared<{ at: Position; cleared: string[] }[]>("data/landsat-washington/places.json");
  await checkLoss(instance, REGION, clearing.at, clearing.cleared[0]);
  return { instance, add: add.seconds, run: run.seconds };
}

let realRun: Promise<RealRun> | undefined;

export function backfilledReal(): Promise<RealRun> {
  realRun ??= runRealScenes();
  return realRun;
}

export async function smallScenes(): Promise<Line[]> {
  const { add, run } = await backfilledReal();
  return [
    {
      work: "704 small real scenes, add to finished alerts and objects",
      figure: `${inSeconds(add + run)}, of which add ${inSeconds(add)}`,
      target: `under ${MOST_SECONDS} s`,
      holds: add + run < MOST_SECONDS,
    },
  ];
}
