/** Reads the bands beyond NDVI. Nothing here throws: a fault is handed back, so that it cannot cost the NDVI. */
import { DeniedError, InputError, TransientError } from "../../core/errors.ts";
import type { Grid, Tile } from "../../core/geo/grid.ts";
import type { Band } from "../../core/products/clear.ts";
import { type Codes, confinedTo, indexCodes, nirCodes } from "../../core/products/infrared-codes.ts";
import { INDEX_OF_ROLE, infraredRoles } from "../../core/products/names.ts";
import { encodeInfrared } from "../../core/raster/infrared-codec.ts";
import { countRuns, type Runs } from "../../core/raster/runs.ts";
import { withShortTimeouts } from "../net/retry.ts";
import { isRemote } from "../net/url.ts";
import type { Locate } from "./granule-band.ts";
import type { GranuleFiles } from "./granule-files.ts";
import { kernelCodes } from "./kernels.ts";
import { errorOfFile } from "./tiff/errors.ts";

export interface BandFault {
  cause: string;
  transient: boolean;
  denied: boolean;
}

/** With a fault in the short-wave band, the record still holds the near infrared. */
export interface InfraredRead {
  /** In the stored form, from the buffer pool. */
  record?: Uint8Array;
  fault?: BandFault;
}

export interface InfraredReader {
  /** At a tile's clear pixels, inside `GranuleFiles.read`. `nir` spares reading that band twice. */
  read(locate: Locate, clear: Runs, nir?: Band): Promise<InfraredRead>;
  /** Optional, for remote files: fetches at once the bands that are not among `fetched`. */
  fetchAhead(target: Grid, tiles: Map<Tile, Runs>, fetched: string[]): Promise<void>;
}

/**
 * A sound band has a reflectance at nearly every clear pixel. One that has it at under a tenth is blank, misplaced or
 * wrongly scaled, and its few values are chance. A handful of pixels may all be water, and tell nothing.
 */
const LEAST_VALID_SHARE = 0.1;
const LEAST_TELLING_PIXELS = 25;

export function infraredReader(files: GranuleFiles): InfraredReader {
  const { granule } = files;
  const roles = infraredRoles(granule);
  const [nirRole, swirRole] = roles;
  // A host that is away is not waited for again at every tile.
  const outages = new Map<string, TransientError>();

  const errorOfRole = (role: string, thrown: unknown): Error => {
    const error = errorOfFile(granule.assets[role].href, thrown);
    if (error instanceof TransientError) {
      outages.set(role, error);
    }
    return error;
  };
  const faultOf = (role: string, thrown: unknown): BandFault => {
    const error = errorOfRole(role, thrown);
    return { cause: error.message, transient: error instanceof TransientError, denied: error instanceof DeniedError };
  };
  const readBand = async (role: string, locate: Locate, clear: Runs): Promise<Band> => {
    if (outages.has(role)) {
      throw outages.get(role);
    }
    const measured = await files.band(role);
    const band = await measured.read(locate, await measured.covered(locate, clear));
    return countRuns(band.runs) < countRuns(clear) ? confinedTo(band, band.runs) : band;
  };
  const checked = async (role: string, band: Band, clear: Runs, { codes, valid }: Codes): Promise<Uint8Array> => {
    if (valid < codes.length) {
      (await files.band(role)).checkScaling(band, clear);
    }
    if (codes.length >= LEAST_TELLING_PIXELS && valid < LEAST_VALID_SHARE * codes.length) {
      throw new InputError(
        `${(await files.file(role)).name} has no reflectance between 0 and 1 at most of the clear pixels: it is ` +
          "blank, lies elsewhere or is scaled unlike the other bands. Replace it with the original file.",
      );
    }
    return codes;
  };

  return {
    async read(locate, clear, known): Promise<InfraredRead> {
      if (!nirRole) {
        return {};
      }
      let nirBand: Band;
      let nir: Uint8Array;
      try {
        nirBand = known ?? (await readBand(nirRole, locate, clear));
        nir = await checked(
          nirRole,
          nirBand,
          clear,
          kernelCodes(nirBand, undefined, clear) ?? nirCodes(nirBand, clear),
        );
      } catch (thrown) {
        return { fault: faultOf(nirRole, thrown) };
      }
      const nirAlone = (): Uint8Array => encodeInfrared({ index: undefined, nir, swir: new Uint8Array() });
      if (!swirRole) {
        return { record: nirAlone() };
      }
      try {
        const band = await readBand(swirRole, locate, clear);
        const codes = kernelCodes(nirBand, band, clear) ?? indexCodes(nirBand, band, clear);
        const swir = await checked(swirRole, band, clear, codes);
        return { record: encodeInfrared({ index: INDEX_OF_ROLE[swirRole], nir, swir }) };
      } catch (thrown) {
        return { record: nirAlone(), fault: faultOf(swirRole, thrown) };
      }
    },
    async fetchAhead(target, tiles, fetched): Promise<void> {
      const wanted = roles.filter((role) => !fetched.includes(role) && !outages.has(role));
      await Promise.all(
        wanted.map((role) =>
          files
            .band(role)
            .then(() => files.fetchAhead([role], target, tiles))
            // Reading the tile meets the same fault, and reports it.
            .catch((thrown) => errorOfRole(role, thrown)),
        ),
      );
    },
  };
}

/** For when the NDVI is waiting: a remote band is given up on sooner, since it can be read later by itself. */
export function impatientInfraredReader(files: GranuleFiles): InfraredReader {
  const reader = infraredReader(files);
  const { granule } = files;
  if (!infraredRoles(granule).some((role) => isRemote(granule.assets[role].href))) {
    return reader;
  }
  return {
    read: (...given) => withShortTimeouts(() => reader.read(...given)),
    fetchAhead: (...given) => withShortTimeouts(() => reader.fetchAhead(...given)),
  };
}
