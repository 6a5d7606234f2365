import { NDVI_SCALE, NO_DATA } from "./ndvi.ts";

/** Red, green and blue in sRGB, each from 0 to 255. */
export type Colour = readonly [number, number, number];

/** Colours at ascending values, blended between them and held beyond the ends. A legend can be drawn from it. */
export type Ramp = readonly { readonly value: number; readonly colour: Colour }[];

function rgb(hex: number): Colour {
  return [hex >> 16, (hex >> 8) & 255, hex & 255];
}

function evenRamp(low: number, high: number, colours: number[]): Ramp {
  return colours.map((hex, index) => ({
    value: Math.round((low + ((high - low) * index) / (colours.length - 1)) * NDVI_SCALE) / NDVI_SCALE,
    colour: rgb(hex),
  }));
}

/** Pale sand to dark green. It darkens all the way, so it reads without any sense of hue. */
export const NDVI_RAMP = evenRamp(0, 1, [0xf6efe0, 0xe6d6a0, 0xb9c46a, 0x6fa84b, 0x24773a, 0x003a24]);

/** For NBR and NDMI, from burnt or dry to moist: Cynthia Brewer's YlGnBu, which cannot be taken for NDVI's. */
export const INDEX_RAMP = evenRamp(-0.4, 0.8, [0xffffcc, 0xc7e9b4, 0x7fcdbb, 0x41b6c4, 0x1d91c0, 0x225ea8, 0x0c2c84]);

/** Brown below normal and teal above: Cynthia Brewer's BrBG (colorbrewer2.org). */
export const ANOMALY_RAMP = evenRamp(-0.3, 0.3, [0x8c510a, 0xd8b365, 0xf6e8c3, 0xf5f5f5, 0xc7eae5, 0x5ab4ac, 0x01665e]);

/** From the oldest date at 0 to the newest at 1: Smith and van der Walt's plasma, which shows up on green. */
export const DATE_RAMP = evenRamp(0, 1, [0x0d0887, 0x6a00a8, 0xb12a90, 0xe16462, 0xfca636, 0xf0f921]);

/** Okabe and Ito's seven colours, then five of Paul Tol's muted set. */
export const CATEGORY_COLOURS: readonly Colour[] = [
  0x009e73, 0xe69f00, 0x0072b2, 0xf0e442, 0xd55e00, 0x56b4e9, 0xcc79a7, 0x332288, 0x999933, 0x882255, 0x44aa99,
  0xdddddd,
].map(rgb);

/** Past the end of the list the colours come round again, darker each time. */
export function categoryColour(index: number): Colour {
  const [red, green, blue] = CATEGORY_COLOURS[index % CATEGORY_COLOURS.length];
  const shade = 1 - 0.3 * (Math.floor(index / CATEGORY_COLOURS.length) % 3);
  return [Math.round(red * shade), Math.round(green * shade), Math.round(blue * shade)];
}

/** Names that readers of maps expect in a certain colour, each with its place in `CATEGORY_COLOURS`. */
const USUAL_PLACES: [RegExp, number][] = [
  [/forest|wood|\btrees?\b/i, 0],
  [/crop|arable/i, 1],
  [/water|lake|river/i, 2],
  [/grass|pasture|meadow/i, 3],
  [/urban|built|building|village|town/i, 6],
];

/** A colour for each class: its usual one if that is free. Those after the first `fixed` change none of theirs. */
export function classColours(names: string[], fixed: number = names.length): Colour[] {
  const places: number[] = [];
  for (const end of [fixed, names.length]) {
    const batch = [...names.keys()].slice(places.length, end);
    for (const at of batch) {
      const usual = USUAL_PLACES.find(([pattern, place]) => pattern.test(names[at]) && !places.includes(place));
      places[at] = usual?.[1] ?? -1;
    }
    for (const at of batch.filter((one) => places[one] < 0)) {
      places[at] = [...names.keys()].find((place) => !places.includes(place)) as number;
    }
  }
  return places.map(categoryColour);
}

/** Such as `#009e73`. */
export function cssColour(colour: Colour): string {
  return `#${colour.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}

export function colourAt(ramp: Ramp, value: number): Colour {
  const next = ramp.findIndex((stop) => stop.value >= value);
  if (next <= 0) {
    return ramp[next === 0 ? 0 : ramp.length - 1].colour;
  }
  const [below, above] = [ramp[next - 1], ramp[next]];
  const share = (value - below.value) / (above.value - below.value);
  const blend = (channel: number): number =>
    Math.round(below.colour[channel] + share * (above.colour[channel] - below.colour[channel]));
  return [blend(0), blend(1), blend(2)];
}

/** Finer than the eye can tell, and few enough colours for a PNG to compress well. */
const STEPS = 256;

const tables = new WeakMap<Ramp, Uint32Array>();

function tableOf(ramp: Ramp, low: number, high: number): Uint32Array {
  const known = tables.get(ramp);
  if (known) {
    return known;
  }
  const bytes = new Uint8Array(4 * (STEPS + 1));
  for (let step = 0; step <= STEPS; step++) {
    bytes.set([...colourAt(ramp, low + ((high - low) * step) / STEPS), 255], 4 * step);
  }
  const table = new Uint32Array(bytes.buffer);
  tables.set(ramp, table);
  return table;
}

/** RGBA bytes for values × `NDVI_SCALE`. `NO_DATA` is transparent. */
export function paint(values: Int16Array, ramp: Ramp): Uint8Array {
  const low = ramp[0].value;
  const high = ramp[ramp.length - 1].value;
  const table = tableOf(ramp, low, high);
  const stepsPerUnit = STEPS / ((high - low) * NDVI_SCALE);
  const pixels = new Uint32Array(values.length);
  for (let at = 0; at < values.length; at++) {
    if (values[at] !== NO_DATA) {
      const step = Math.round((values[at] - low * NDVI_SCALE) * stepsPerUnit);
      pixels[at] = table[Math.max(0, Math.min(STEPS, step))];
    }
  }
  return new Uint8Array(pixels.buffer);
}
