import { containsPoint } from "../../../core/geo/shape.ts";
import { dateOf, hectares } from "../../../core/wording.ts";
import type { SimulatedEvent, Simulation } from "../simulation/plan.ts";
import type { EventKind } from "../simulation/timeline.ts";

const WHAT_HAPPENS: Record<EventKind, string> = {
  "clear-cut": "is clear-cut",
  "stepped-clearing": "is felled, left to dry, and burnt over, so the loss deepens in steps",
  "greening-clearing": "is cleared, and weeds bring its NDVI back by late summer, but not its NBR",
  "drought-clearing": "is cleared during the drought, and stays bare after it",
  "fresh-clearing": "is cleared, in the scenes that are about to arrive",
  burn: "burns",
  dieback: "begins to die back, which takes a year",
  drought: "a drought browns the grass, crops and broadleaf woods for a summer",
};

function describe({ boundary }: Simulation, { kind, day, point, hectares: area }: SimulatedEvent): string {
  const zone = boundary.zones.find(({ shape }) => containsPoint(shape, point));
  const subject = kind === "drought" ? "" : `${hectares(area)} of forest in ${zone?.name ?? "the valley"} `;
  return `  ${dateOf(day).padStart(11)}: ${subject}${WHAT_HAPPENS[kind]}.`;
}

/** What truly happens in the simulation, a line for each event, for the user to compare with the alerts. */
export function guideTo(simulation: Simulation): string[] {
  return [
    "Look for these simulated changes among the alerts:",
    ...simulation.events.map((event) => describe(simulation, event)),
    "Fields also change their crops from year to year, which is not a loss.",
  ];
}
