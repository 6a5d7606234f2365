/** A number in [0, 1) that depends only on its arguments, so that any place or day can be made without the others. */
export function chance(seed: number, first: number, second: number = 0): number {
  let bits = Math.imul(seed, 0x9e3779b1) ^ Math.imul(first, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) + Math.imul(second, 0xc2b2ae35);
  bits = Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  return ((bits ^ (bits >>> 15)) >>> 0) / 2 ** 32;
}

/** A seed of its own for each purpose, so that rivers and clouds owe nothing to each other. */
export function seedFor(seed: number, purpose: string): number {
  return [...purpose].reduce((mixed, letter) => Math.floor(chance(mixed, letter.charCodeAt(0)) * 2 ** 30), seed);
}

/** Successive numbers in [0, 1). */
export function sequence(seed: number, stream: number): () => number {
  let drawn = 0;
  return () => chance(seed, stream, drawn++);
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** 0 up to `low`, 1 from `high`, and an S-curve between. */
export function ease(low: number, high: number, value: number): number {
  const share = Math.max(0, Math.min(1, (value - low) / (high - low)));
  return share * share * (3 - 2 * share);
}

/** Smooth noise in (-1, 1) with features one unit apart. `wrap` is one less than the period, a power of two. */
export function smoothNoise(seed: number, x: number, y: number, wrap: number = -1): number {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const across = ease(0, 1, x - column);
  const upper = mix(chance(seed, column & wrap, row & wrap), chance(seed, (column + 1) & wrap, row & wrap), across);
  const next = (row + 1) & wrap;
  const lower = mix(chance(seed, column & wrap, next), chance(seed, (column + 1) & wrap, next), across);
  return 2 * mix(upper, lower, ease(0, 1, y - row)) - 1;
}

/** Noise at several scales, each half the size and strength of the last, and turned so that no lattice shows. */
export function fractalNoise(seed: number, x: number, y: number, octaves: number): number {
  let sum = 0;
  let east = x;
  let south = y;
  for (let octave = 0, strength = 1; octave < octaves; octave++, strength /= 2) {
    sum += strength * smoothNoise(seed + octave, east, south);
    const turned = 1.6 * east + 1.2 * south + 0.37;
    south = 1.6 * south - 1.2 * east + 0.71;
    east = turned;
  }
  return sum;
}

export interface Cell {
  id: number;
  x: number;
  y: number;
}

/** Finds the Voronoi cell of a point, among centres scattered about `spacing` apart over a `width` x `height` area. */
export function scatterCells(
  seed: number,
  spacing: number,
  { width, height }: { width: number; height: number },
): (x: number, y: number) => Cell {
  const margin = 2;
  const across = Math.ceil(width / spacing) + 2 * margin + 1;
  const down = Math.ceil(height / spacing) + 2 * margin + 1;
  const cells = Array.from({ length: across * down }, (_, id) => ({
    id,
    x: ((id % across) - margin + chance(seed, id, 0)) * spacing,
    y: (Math.floor(id / across) - margin + chance(seed, id, 1)) * spacing,
  }));
  return (x, y) => {
    const home = (Math.floor(y / spacing) + margin) * across + Math.floor(x / spacing) + margin;
    let nearest = cells[home];
    let least = Number.POSITIVE_INFINITY;
    for (let middle = home - across; middle <= home + across; middle += across) {
      for (let id = middle - 1; id <= middle + 1; id++) {
        const distance = (cells[id].x - x) ** 2 + (cells[id].y - y) ** 2;
        if (distance < least) {
          least = distance;
          nearest = cells[id];
        }
      }
    }
    return nearest;
  };
}
