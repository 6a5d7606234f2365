/** The detector over one simulated tile's history, on one thread, beside JRC's `nrt` on as many as it takes. */
import { ok } from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { median } from "simple-statistics";
import { advance, createState, openEvents } from "../../src/core/change/pixel/detector.ts";
import type { Infrared } from "../../src/core/raster/infrared.ts";
import { NDVI_SCALE, type NdviPixels, NO_DATA } from "../../src/core/raster/ndvi.ts";
import { addDays, type Week, weekOf } from "../../src/core/week.ts";
import { landscapeOf } from "../../src/features/demo/simulation/landscape.ts";
import { planSimulation } from "../../src/features/demo/simulation/plan.ts";
import { truthAt } from "../../src/features/demo/simulation/scene.ts";
import { packagePath } from "../../src/io/package-root.ts";
import { LAST_DAY } from "./archive.ts";
import { inSeconds, type Line, secondsOf, times } from "./line.ts";
import { peerPython } from "./python.ts";
import type { Scale } from "./scale.ts";

interface PeerRun {
  seconds: number;
  /** The pixels in which it found a break. */
  broken: number[];
}

interface Peer {
  version: string;
  robust: PeerRun;
  plain: PeerRun;
}

interface SimulatedWeek {
  week: Week;
  ndvi: NdviPixels;
  infrared?: Infrared;
}

const WEEKS = 175;
const RUNS = 5;
const LEAST_RATIO = 10;

/** The peer fits these first weeks, which end before the fire, and monitors the rest. */
const FITTED_WEEKS = 104;

/** A detector that finds less of the burn than this has not done the work. */
const LEAST_SHARE_FOUND = 0.5;

function confirmedLosses(width: number, weeks: SimulatedWeek[]): number[] {
  const state = createState(width, width);
  const ended = weeks.map(({ week, ndvi, infrared }) => advance(state, week, ndvi, "normal", infrared).closed);
  const events = [...ended.flat(), ...openEvents(state)];
  return events.filter((event) => event.direction === "loss" && event.confirmed).map((event) => event.pixel);
}

export async function detection({ detectionWidth: width }: Scale): Promise<Line[]> {
  const simulation = planSimulation({ seed: 1, lastDay: LAST_DAY, width, height: width });
  const days = Array.from({ length: WEEKS }, (_, week) => addDays(LAST_DAY, 7 * (week + 1 - WEEKS)));
  const weeks = days.map((day): SimulatedWeek => {
    const { ndvi, nbr, nir, clear } = truthAt(simulation, day);
    const whole = (values: Float64Array): Int16Array =>
      new Int16Array(values.map((value, at) => (clear[at] ? Math.round(value * NDVI_SCALE) : NO_DATA)));
    return { week: weekOf(day), ndvi: whole(ndvi), infrared: { index: "nbr", swir: whole(nbr), nir: whole(nir) } };
  });
  const burn = [...(landscapeOf(simulation).scars.get("burn")?.keys() ?? [])];
  const checkFound = (who: string, pixels: number[]): void => {
    const found = new Set(pixels);
    const share = burn.filter((pixel) => found.has(pixel)).length / burn.length;
    ok(share >= LEAST_SHARE_FOUND, `${who} found only ${share.toFixed(2)} of the burn.`);
  };

  const timeOf = async (input: SimulatedWeek[]): Promise<number> => {
    const runs: number[] = [];
    while (runs.length < RUNS) {
      runs.push(await secondsOf(() => checkFound("Leafwatch", confirmedLosses(width, input))));
    }
    return median(runs);
  };
  const withBands = await timeOf(weeks);
  const ndviAlone = await timeOf(weeks.map(({ week, ndvi }) => ({ week, ndvi })));

  const program = [packagePath("bench", "speed", "ccdc.py"), String(width), String(FITTED_WEEKS), ...days];
  const python = await peerPython();
  const peerOn = (index: Int16Array[]): Peer => {
    const input = Buffer.concat(index.map(({ buffer }) => Buffer.from(buffer)));
    const peer: Peer = JSON.parse(execFileSync(python, program, { input, encoding: "utf8" }));
    checkFound("The robust peer", peer.robust.broken);
    checkFound("The plain peer", peer.plain.broken);
    return peer;
  };
  const onNdvi = peerOn(weeks.map(({ ndvi }) => ndvi));
  const onNbr = peerOn(weeks.flatMap(({ infrared }) => infrared?.swir ?? []));
  const beside = (work: string, ours: number, theirs: number, fit: string): Line => ({
    work,
    figure: inSeconds(ours),
    peer: `nrt ${onNdvi.version} CCDC, ${fit}: ${inSeconds(theirs)}`,
    ratio: `${times(theirs / ours)} as fast`,
  });
  const againstTarget = (work: string, ours: number, theirs: number, fit: string): Line => ({
    ...beside(work, ours, theirs, fit),
    target: `at least ${LEAST_RATIO} x`,
    holds: theirs / ours >= LEAST_RATIO,
  });
  const onBoth = onNdvi.robust.seconds + onNbr.robust.seconds;
  return [
    againstTarget(
      `Detection in the NDVI of ${width * width} simulated pixels x ${WEEKS} weeks`,
      ndviAlone,
      onNdvi.robust.seconds,
      "robust fit",
    ),
    beside("  beside one plain fit", ndviAlone, onNdvi.plain.seconds, "plain fit"),
    againstTarget("  in their NDVI and NBR", withBands, onBoth, "robust fits of both"),
    beside("  in both, beside the peer on NDVI alone", withBands, onNdvi.robust.seconds, "robust fit"),
  ];
}
