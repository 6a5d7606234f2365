/**
 * `Math.max` and `Math.min` for the hot loops. V8 makes a branch of those, which the processor guesses wrongly half the
 * time on noisy data.
 */

/** The number if it is positive, or else 0. */
export function positivePart(value: number): number {
  return 0.5 * (value + Math.abs(value));
}

/** For 32-bit integers whose difference is one too. */
export function maxInt(one: number, other: number): number {
  const apart = (one - other) | 0;
  return (one - (apart & (apart >> 31))) | 0;
}

export function minInt(one: number, other: number): number {
  const apart = (one - other) | 0;
  return (other + (apart & (apart >> 31))) | 0;
}
