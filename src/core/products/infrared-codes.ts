/** From a granule's bands to the codes of `infrared-codec`, for the pixels of `clear` in their order. */
import { CODE_STEPS } from "../raster/infrared-codec.ts";
import { countRuns, type Runs } from "../raster/runs.ts";
import { type Band, clearReflectance } from "./clear.ts";

/** `valid` counts the codes that are not 0. */
export interface Codes {
  codes: Uint8Array;
  valid: number;
}

/** Near-infrared reflectance, where it is in (0, 1]. */
export function nirCodes(nir: Band, clear: Runs): Codes {
  const codes = new Uint8Array(countRuns(clear));
  let valid = 0;
  for (let run = 0, to = 0; run < clear.length; run += 2) {
    for (let at = clear[run]; at < clear[run] + clear[run + 1]; at++, to++) {
      // Truncating rounds it, as it is positive. NaN fails the test.
      const code = CODE_STEPS * clearReflectance(nir, nir.values[at]) + 1.5;
      if (code > 0) {
        codes[to] = code;
        valid++;
      }
    }
  }
  return { codes, valid };
}

/** (nir − swir) ÷ (nir + swir), where both reflectances are in (0, 1]. */
export function indexCodes(nir: Band, swir: Band, clear: Runs): Codes {
  const codes = new Uint8Array(countRuns(clear));
  let valid = 0;
  for (let run = 0, to = 0; run < clear.length; run += 2) {
    for (let at = clear[run]; at < clear[run] + clear[run + 1]; at++, to++) {
      const nearInfrared = clearReflectance(nir, nir.values[at]);
      // Half of the index + 1 is nir / (nir + swir).
      const code = (CODE_STEPS * nearInfrared) / (nearInfrared + clearReflectance(swir, swir.values[at])) + 1.5;
      if (code > 0) {
        codes[to] = code;
        valid++;
      }
    }
  }
  return { codes, valid };
}

/** The band with no data outside `runs`. */
export function confinedTo(band: Band, runs: Runs): Band {
  const values = new Float64Array(band.values.length).fill(Number.NaN);
  for (let run = 0; run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      values[at] = band.values[at];
    }
  }
  return { ...band, values };
}
