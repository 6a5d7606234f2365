import fc from "fast-check";
import type { RowRun } from "../../../src/core/geo/rasterize.ts";

/** Sets of pixels in a small square, dense enough for holes, islands in holes and pixels that meet at corners. */
export const masks = fc
  .tuple(fc.integer({ min: 3, max: 8 }), fc.array(fc.noBias(fc.nat(9)), { minLength: 144, maxLength: 144 }))
  .map(([density, draws]) =>
    draws.flatMap((draw, at): RowRun[] => (draw < density ? [[Math.floor(at / 12), at % 12, 1]] : [])),
  );
