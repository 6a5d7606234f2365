/** Pictures of an image and its objects, as red, green, blue and alpha. */
import type { Colour } from "../raster/palette.ts";
import { clamp } from "../rounding.ts";
import type { Image } from "./image.ts";
import type { Range } from "./stretch.ts";

/** The band that red, green and blue each show, and its values for none and for full. */
export type Display = { band: number; range: Range }[];

/** Magenta shows on leaves, soil, water and roofs alike. */
const OUTLINE = [255, 40, 200, 255];

/** The share of pixels that is shown as black, and as white. */
export const CLIPPED_SHARE = 0.01;

/** True colour if there is any, or else colour infrared, the first three bands, or grey. */
export function displayOf(names: string[], ranges: Range[]): Display {
  const named = [
    ["red", "green", "blue"],
    ["nir", "red", "green"],
  ].map((wanted) => wanted.map((name) => names.indexOf(name)));
  const bands = named.find((found) => !found.includes(-1)) ?? (names.length >= 3 ? [0, 1, 2] : [0, 0, 0]);
  return bands.map((band) => ({ band, range: ranges[band] }));
}

function levelOf(value: number, range: Range): number {
  return clamp(Math.round((255 * (value - range[0])) / (range[1] - range[0] || 1)), 0, 255);
}

export function colourOf(display: Display, valueIn: (band: number) => number): Colour {
  const [red, green, blue] = display.map(({ band, range }) => levelOf(valueIn(band), range));
  return [red, green, blue];
}

/** Pixels with no data are transparent. */
export function paintImage({ bands }: Image, display: Display): Uint8Array {
  const rgba = new Uint8Array(4 * bands[0].length);
  display.forEach(({ band, range }, channel) => {
    for (let pixel = 0; pixel < bands[0].length; pixel++) {
      rgba[4 * pixel + channel] = levelOf(bands[band][pixel], range);
      rgba[4 * pixel + 3] = Number.isNaN(bands[0][pixel]) ? 0 : 255;
    }
  });
  return rgba;
}

/** `palette` is indexed by class, and class 0 is transparent. */
export function paintClasses(classes: Uint8Array, palette: readonly Colour[]): Uint8Array {
  const rgba = new Uint8Array(4 * classes.length);
  classes.forEach((value, pixel) => {
    rgba.set(palette[value], 4 * pixel);
    rgba[4 * pixel + 3] = value === 0 ? 0 : 255;
  });
  return rgba;
}

/** Enlarges a picture `zoom` times, and draws a line one pixel wide between objects. */
export function drawOutlines(rgba: Uint8Array, labels: ArrayLike<number>, width: number, zoom: number): Uint8Array {
  const colours = new Uint32Array(rgba.buffer, rgba.byteOffset, labels.length);
  const [outline] = new Uint32Array(Uint8Array.from(OUTLINE).buffer);
  const drawn = new Uint32Array(labels.length * zoom * zoom);
  for (let y = 0, at = 0; at < drawn.length; y++) {
    for (let x = 0; x < width * zoom; x++) {
      const pixel = Math.floor(y / zoom) * width + Math.floor(x / zoom);
      const onLeft = x > 0 && x % zoom === 0 && labels[pixel] !== labels[pixel - 1];
      const onTop = y > 0 && y % zoom === 0 && labels[pixel] !== labels[pixel - width];
      drawn[at++] = onLeft || onTop ? outline : colours[pixel];
    }
  }
  return new Uint8Array(drawn.buffer);
}
