import type { Position } from "../../../core/geo/geometry.ts";
import { type Landscape, landscapeOf } from "./landscape.ts";
import { chance, seedFor } from "./noise.ts";
import type { Cover } from "./parcels.ts";
import type { Simulation } from "./plan.ts";
import { locator } from "./region.ts";

export interface CoverSample {
  /** Longitude and latitude of a pixel's centre. */
  point: Position;
  label: Cover;
}

/** Roads are left out, being narrower than a pixel. */
const LABELS: Cover[] = ["conifer", "broadleaf", "cropland", "pasture", "water", "village"];

/** A pixel that is like its four neighbours and that no event scars, so its label holds in every year. */
function isTypical({ width, main, parcels, scars }: Landscape, at: number): boolean {
  const alike = [at - 1, at + 1, at - width, at + width].every((beside) => main[beside] === main[at]);
  return alike && parcels[main[at]].cover !== "road" && [...scars.values()].every((scar) => !scar.has(at));
}

/** Points of known land cover, to train a model on. The classes take turns, for as long as each has pixels left. */
export function coverSamples(simulation: Simulation, count: number): CoverSample[] {
  const land = landscapeOf(simulation);
  const seed = seedFor(land.seed, "samples");
  const locate = locator(simulation.grid);
  const pools = LABELS.map((): number[] => []);
  for (let at = 0; at < land.main.length; at++) {
    if (isTypical(land, at)) {
      pools[LABELS.indexOf(land.parcels[land.main[at]].cover)].push(at);
    }
  }
  const samples: CoverSample[] = [];
  for (let turn = 0; samples.length < count && pools.some((pool) => pool.length > 0); turn++) {
    const pool = pools[turn % pools.length];
    for (const at of pool.splice(Math.floor(chance(seed, turn) * pool.length), 1)) {
      const point = locate((at % land.width) + 0.5, Math.floor(at / land.width) + 0.5);
      samples.push({ point, label: LABELS[turn % pools.length] });
    }
  }
  return samples;
}
