import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../../src/core/random.ts";
import { encodePng } from "../../src/io/imagery/write/png.ts";

export const SIDE = 64;

/** Simulated crowns of 4 pixels a side, in rows or at random. Either way they cover a quarter of the ground. */
export function texture(kind: "planted" | "wild", seed: number) {
  const random = seededRandom(seed);
  const across = SIDE / 4;
  const crowns = Array.from({ length: across * across }, (_, cell) =>
    kind === "wild" ? random() < 0.25 : (cell + seed) % 2 === 0 && Math.floor(cell / across) % 2 === 0,
  );
  const cellOf = (pixel: number) => Math.floor(pixel / SIDE / 4) * across + Math.floor((pixel % SIDE) / 4);
  return new Uint8Array(SIDE * SIDE).map((_, pixel) => (crowns[cellOf(pixel)] ? 190 : 60) + 20 * random());
}

export function pngOf(grey: Uint8Array) {
  const side = Math.sqrt(grey.length);
  const rgba = new Uint8Array(4 * grey.length).map((_, at) => (at % 4 === 3 ? 255 : grey[at >> 2]));
  return encodePng(side, side, rgba);
}

/** Writes a subfolder of `count` images for each texture, and gives their paths within `folder`. */
export function writeTextures(folder: string, count: number) {
  return (["planted", "wild"] as const).flatMap((name) => {
    mkdirSync(join(folder, name), { recursive: true });
    return Array.from({ length: count }, (_, image) => {
      const path = `${name}/${image} é+.png`;
      writeFileSync(join(folder, path), pngOf(texture(name, 100 + image)));
      return path;
    });
  });
}
