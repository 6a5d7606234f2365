import type { Day } from "../../core/week.ts";
import type { Simulation } from "../../simulation/plan.ts";
import { writeScene } from "../../simulation/scene.ts";

export async function simulate(input: { simulation: Simulation; day: Day; folder: string }): Promise<void> {
  await writeScene(input.simulation, input.day, input.folder);
}
