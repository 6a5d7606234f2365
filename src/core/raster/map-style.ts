/** How each map looks, and the legend that says so. */
import { type Day, dayFromNumber, dayNumber } from "../week.ts";
import type { SwirIndex } from "./infrared.ts";
import { NDVI_SCALE, NO_DATA } from "./ndvi.ts";
import { ANOMALY_RAMP, cssColour, DATE_RAMP, INDEX_RAMP, NDVI_RAMP, paint, type Ramp } from "./palette.ts";

/** A pixel outside the region. Within it, a pixel with no value is `NO_DATA`. */
export const OUTSIDE = NO_DATA + 1;

export interface MapStyle {
  kind: "ndvi" | "anomaly" | "change" | SwirIndex;
  from: Day;
  to: Day;
  direction?: string;
}

export interface Legend {
  title: string;
  stops: { position: number; label: string; colour: string }[];
  empty: { label: string; colour: string };
}

/** A cool grey, which lies on none of the ramps and shows on both light and dark ground. */
const GREY = [0x9a, 0xa3, 0xb5] as const;

const LOOKS: Record<MapStyle["kind"], { ramp: Ramp; empty: string; opacity: number }> = {
  ndvi: { ramp: NDVI_RAMP, empty: "No clear view: cloud, shadow, snow or water", opacity: 0xb0 },
  anomaly: { ramp: ANOMALY_RAMP, empty: "No clear view, or too little history", opacity: 0xb0 },
  change: { ramp: DATE_RAMP, empty: "No confirmed change", opacity: 0x40 },
  nbr: { ramp: INDEX_RAMP, empty: "No clear view, or no 2.2 µm band", opacity: 0xb0 },
  ndmi: { ramp: INDEX_RAMP, empty: "No clear view, or no NDMI stored", opacity: 0xb0 },
};

export function rampOf({ kind }: MapStyle): Ramp {
  return LOOKS[kind].ramp;
}

export function titleOf({ kind, direction = "loss" }: MapStyle): string {
  return { ndvi: "NDVI", anomaly: "NDVI anomaly", change: `Start of ${direction}`, nbr: "NBR", ndmi: "NDMI" }[kind];
}

function daysIn({ from, to }: MapStyle): number {
  return dayNumber(to) - dayNumber(from);
}

function labelOf(style: MapStyle, value: number): string {
  if (style.kind === "change") {
    return dayFromNumber(dayNumber(style.from) + Math.round(value * daysIn(style)));
  }
  return `${style.kind === "anomaly" && value > 0 ? "+" : ""}${value}`;
}

export function legendOf(style: MapStyle): Legend {
  const { ramp, empty, opacity } = LOOKS[style.kind];
  return {
    title: titleOf(style),
    stops: ramp.map(({ value, colour }, index) => ({
      position: index / (ramp.length - 1),
      label: labelOf(style, value),
      colour: cssColour(colour),
    })),
    empty: { label: empty, colour: cssColour(GREY) + opacity.toString(16) },
  };
}

/** RGBA bytes for the values of `renderTile`, among which some may be `OUTSIDE`. */
export function paintMap(values: Int16Array, style: MapStyle): Uint8Array {
  const { ramp, opacity } = LOOKS[style.kind];
  const first = dayNumber(style.from);
  const scale = NDVI_SCALE / Math.max(1, daysIn(style));
  const rgba = paint(style.kind === "change" ? values.map((day) => (day - first) * scale) : values, ramp);
  const pixels = new Uint32Array(rgba.buffer);
  const [empty] = new Uint32Array(Uint8Array.of(...GREY, opacity).buffer);
  for (let at = 0; at < values.length; at++) {
    if (values[at] <= OUTSIDE) {
      pixels[at] = values[at] === OUTSIDE ? 0 : empty;
    }
  }
  return rgba;
}
