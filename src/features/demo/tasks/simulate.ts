import type { Day } from "../../../core/week.ts";
import type { Simulation } from "../simulation/plan.ts";
import { type CoverSample, coverSamples } from "../simulation/samples.ts";
import { writeScene } from "../simulation/scene.ts";

export async function simulate(input: { simulation: Simulation; day: Day; folder: string }): Promise<void> {
  await writeScene(input.simulation, input.day, input.folder);
}

export function sampleCover(input: { simulation: Simulation; count: number }): CoverSample[] {
  return coverSamples(input.simulation, input.count);
}
