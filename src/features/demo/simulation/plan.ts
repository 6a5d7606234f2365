import { UsageError } from "../../../core/errors.ts";
import type { Boundary, Position } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { addDays, type Day, dayFromNumber, parseDay } from "../../../core/week.ts";
import { boundaryOf, locator, PIXEL_METRES, simulatedGrid } from "./region.ts";
import { type Setting, scarOf, sitesOf } from "./setting.ts";
import { isOvercast } from "./sky.ts";
import { DAYS_PER_YEAR } from "./spectra.ts";
import { type EventKind, timelineOf } from "./timeline.ts";

export interface SimulationOptions {
  /** A whole number. */
  seed: number;
  /** The day of the archive's last scene. */
  lastDay: Day;
  /** In pixels: 512 x 384 unless given. */
  width?: number;
  height?: number;
  /** 4 unless given, which leaves two and a half years of history before the first event. */
  years?: number;
}

export interface SimulatedEvent {
  kind: EventKind;
  /** When it begins. */
  day: Day;
  /** Longitude and latitude of a point inside it. */
  point: Position;
  /** The drought covers the whole region. */
  hectares: number;
}

/** Plain data, so that it can be sent to a worker thread. */
export interface Simulation extends Setting {
  lastDay: Day;
  grid: Grid;
  boundary: Boundary;
  /** The archive's scenes, oldest first: one every 8 days, less most of the overcast ones. */
  days: Day[];
  /** Three months of scenes after the archive. All of them show the fresh clearing. */
  laterDays: Day[];
  /** Oldest first. One that would precede a short archive, or that a small image has no room for, is left out. */
  events: SimulatedEvent[];
}

/** Landsat 8 and 9 each pass every 16 days, 8 days apart. */
export const REVISIT_DAYS = 8;

const LATER_SCENES = 12;
const HECTARES_PER_PIXEL = PIXEL_METRES ** 2 / 10_000;

/** Any smaller, and the events would run into each other and the river. */
const SMALLEST = { width: 64, height: 32 };

/** Few people download overcast scenes, so the archive has only one in this many of them. */
const OVERCAST_KEPT = 6;

function archiveDays(setting: Setting, lastDay: Day, years: number): Day[] {
  const timeline = timelineOf(lastDay);
  const last = Math.ceil((years * DAYS_PER_YEAR) / REVISIT_DAYS);
  return Array.from({ length: last + 1 }, (_, pass) => timeline.last - (last - pass) * REVISIT_DAYS)
    .filter((day, pass) => pass === last || pass % OVERCAST_KEPT === 0 || !isOvercast(setting, timeline, day))
    .map(dayFromNumber);
}

function eventsOf(setting: Setting, grid: Grid, lastDay: Day): SimulatedEvent[] {
  const timeline = timelineOf(lastDay);
  const locate = locator(grid);
  const event = (kind: EventKind, x: number, y: number, pixels: number): SimulatedEvent => ({
    kind,
    day: dayFromNumber(timeline[kind]),
    point: locate(Math.floor(x) + 0.5, Math.floor(y) + 0.5),
    hectares: Number((pixels * HECTARES_PER_PIXEL).toFixed(2)),
  });
  return [
    ...sitesOf(setting).map((site) => event(site.kind, site.x, site.y, scarOf(setting, site).size)),
    event("drought", grid.width / 2, grid.height / 2, grid.width * grid.height),
  ].sort((one, other) => timeline[one.kind] - timeline[other.kind]);
}

/** Everything about a simulated archive but its pixels. The same options always give the same archive. */
export function planSimulation({ seed, lastDay, width = 512, height = 384, years = 4 }: SimulationOptions): Simulation {
  if (![seed, width, height].every(Number.isInteger) || width < SMALLEST.width || height < SMALLEST.height) {
    throw new UsageError(
      `A simulation needs a whole number as its seed, and at least ${SMALLEST.width} x ${SMALLEST.height} pixels.`,
    );
  }
  if (!parseDay(lastDay) || !(years > 0)) {
    throw new UsageError("A simulation needs a last day such as 2024-06-30, and a length of more than 0 years.");
  }
  const setting = { seed, width, height };
  const grid = simulatedGrid(width, height);
  const days = archiveDays(setting, lastDay, years);
  return {
    ...setting,
    lastDay,
    grid,
    boundary: boundaryOf(setting, grid),
    days,
    laterDays: Array.from({ length: LATER_SCENES }, (_, pass) => addDays(lastDay, (pass + 1) * REVISIT_DAYS)),
    events: eventsOf(setting, grid, lastDay).filter((event) => event.day >= days[0]),
  };
}
