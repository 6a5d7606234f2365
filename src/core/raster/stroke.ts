import type { Position, Shape } from "../geo/geometry.ts";
import type { Grid } from "../geo/grid.ts";
import { placeInFrame, TURNS } from "../geo/mercator.ts";
import type { Colour } from "./palette.ts";

/** A magenta core, which no ramp of NDVI or anomaly holds, in a white casing for those who cannot tell it from green. */
const PENS: { colour: Colour; width: number }[] = [
  { colour: [255, 255, 255], width: 4 },
  { colour: [200, 0, 130], width: 2 },
];

function* stepsAlong(frame: Grid, [fromX, fromY]: Position, [toX, toY]: Position): Iterable<Position> {
  if (Math.max(fromX, toX) < 0 || Math.min(fromX, toX) > frame.width) {
    return;
  }
  const steps = Math.max(1, Math.ceil(Math.hypot(toX - fromX, toY - fromY)));
  for (let step = 0; step < steps; step++) {
    yield [fromX + ((toX - fromX) * step) / steps, fromY + ((toY - fromY) * step) / steps];
  }
}

/** Draws a shape of longitudes and latitudes on the picture of a frame that holds it. */
export function strokeShape(rgba: Uint8Array, frame: Grid, shape: Shape): void {
  const lines = TURNS.flatMap((turn) =>
    shape.flat().map((ring) => ring.map(([longitude, latitude]) => placeInFrame(frame, [longitude + turn, latitude]))),
  );
  const dots = lines.flatMap((line) => line.slice(1).flatMap((to, at) => [...stepsAlong(frame, line[at], to)]));
  for (const { colour, width } of PENS) {
    const bytes = Uint8Array.of(...colour, 255);
    for (const [x, y] of dots) {
      const left = Math.round(x - width / 2);
      const top = Math.round(y - width / 2);
      for (let row = Math.max(0, top); row < Math.min(frame.height, top + width); row++) {
        for (let column = Math.max(0, left); column < Math.min(frame.width, left + width); column++) {
          rgba.set(bytes, 4 * (row * frame.width + column));
        }
      }
    }
  }
}
