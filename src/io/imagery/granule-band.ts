import { InputError } from "../../core/errors.ts";
import type { Grid } from "../../core/geo/grid.ts";
import { type Placement, runsOnSource } from "../../core/geo/resample.ts";
import { type Band, shareOutside } from "../../core/products/clear.ts";
import type { Asset } from "../../core/products/granule.ts";
import type { Encoding, Product, QualityRule } from "../../core/products/product.ts";
import { passingRuns, passingWideRuns, qualityTable } from "../../core/products/quality.ts";
import type { Runs } from "../../core/raster/runs.ts";
import { runsWhere } from "../../core/raster/select.ts";
import { kernelPassingRuns } from "./kernels.ts";
import { checkBand, type Raster, type Samples } from "./raster.ts";
import { offsetFromSidecar } from "./sidecar.ts";

/** Where the tile that is being read lies in a file's grid. */
export type Locate = (grid: Grid) => Placement;

/** A reflectance or NDVI band of a granule, checked against its product. */
export interface MeasuredBand {
  grid: Grid;
  /** Those of the pixels that lie on the file, and are not transparent there. */
  covered(locate: Locate, wanted: Runs): Promise<Runs>;
  read(locate: Locate, wanted: Runs): Promise<Band & { runs: Runs }>;
  /** Throws if the values at pixels that passed QA show that the scale or offset is wrong. */
  checkScaling(band: Band, runs: Runs): void;
}

/** Gives those of the pixels that pass one QA layer. */
export type QualityFilter = (locate: Locate, wanted: Runs) => Promise<Runs>;

/**
 * Clear land is never this far below zero, while leaves, at 0.02 to 0.08 in red, are once 0.1 is taken off twice.
 * A quarter of the pixels is far more than noise, and is reached wherever there is vegetation to watch.
 */
const DOUBLE_OFFSET = { range: [-0.02, Infinity] as [number, number], share: 0.25 };

/** A user's scale that is wrong by a power of ten puts nearly all values out here, where no surface or cloud is. */
const WRONG_SCALE = { range: [-2, 2] as [number, number], share: 0.9 };

const OWN_PRODUCT = "Use the original file, or describe this one in a product file (--product my.json).";

function placedGrid(raster: Raster, product: Product, role: string): Grid {
  if (!raster.grid) {
    throw new InputError(raster.whyNoGrid);
  }
  if (!product.bands && raster.bandCount > 2) {
    // A second band is the alpha that clipping tools add. More are a rendered picture or a stack.
    throw new InputError(`${raster.name} has ${raster.bandCount} bands, where ${product.id} has one. ${OWN_PRODUCT}`);
  }
  checkBand(raster, product.bands?.[role] ?? 0);
  return raster.grid;
}

function isNarrow(raster: Raster): boolean {
  return !/32|64/.test(raster.type);
}

function wrongType(raster: Raster, product: Product, expected: string): InputError {
  return new InputError(
    `${raster.name} holds ${raster.type} values, where ${product.id} has ${expected}. ${OWN_PRODUCT}`,
  );
}

/** Many tools save whole numbers as floats, which does no harm. Fractions mean that they were scaled or blended. */
function checkWhole(raster: Raster, values: Samples, runs: Runs): void {
  for (let run = 0; raster.type.startsWith("float") && run < runs.length; run += 2) {
    for (let at = runs[run]; at < runs[run] + runs[run + 1]; at++) {
      if (Math.abs(values[at] % 1) > 0 && values[at] !== raster.noData) {
        throw new InputError(
          `${raster.name} holds fractions, such as ${Number(values[at].toPrecision(6))}, in place of whole numbers: ` +
            `it was already scaled or blended. ${OWN_PRODUCT}`,
        );
      }
    }
  }
}

export async function measuredBand(
  raster: Raster,
  asset: Asset,
  product: Product,
  role: string,
): Promise<MeasuredBand> {
  const grid = placedGrid(raster, product, role);
  const encoding: Encoding = (role === "ndvi" && product.ndvi) || product.reflectance;
  if (encoding.types && isNarrow(raster) && !encoding.types.some((type) => type === raster.type)) {
    throw wrongType(raster, product, encoding.types[0]);
  }
  const scale = asset.scale ?? encoding.scale;
  const offset = asset.offset ?? (product.baselineOffset ? await offsetFromSidecar(asset, product) : encoding.offset);
  const fill = raster.type === "float32" ? Math.fround(encoding.fill ?? Number.NaN) : (encoding.fill ?? Number.NaN);
  // Looking for a mask can cost requests, and a file with a nodata value has no need of one.
  const mask = raster.noData === undefined || raster.bandCount > 1 ? await raster.mask() : undefined;
  return {
    grid,
    async covered(locate, wanted): Promise<Runs> {
      if (!mask) {
        return runsOnSource(wanted, locate(grid), grid);
      }
      const { values, runs } = await mask.raster.sample(mask.band, locate(grid), wanted);
      return runsWhere(runs, (at) => values[at] > 0);
    },
    async read(locate, wanted): Promise<Band & { runs: Runs }> {
      const { values, runs } = await raster.sample(product.bands?.[role] ?? 0, locate(grid), wanted);
      if (encoding.types) {
        checkWhole(raster, values, runs);
      }
      return { values, scale, offset, fill, noData: raster.noData ?? Number.NaN, runs };
    },
    checkScaling(band, runs): void {
      if (product.baselineOffset && offset < 0 && shareOutside(band, runs, DOUBLE_OFFSET.range) > DOUBLE_OFFSET.share) {
        throw new InputError(
          `${raster.name} has a suspect offset: with ${offset}, clear land has negative reflectance, so it was ` +
            "probably removed already. Take this scene from another source.",
        );
      }
      if (!encoding.types && shareOutside(band, runs, WRONG_SCALE.range) > WRONG_SCALE.share) {
        throw new InputError(
          `${raster.name} has values far outside -1 to 1 with scale ${scale} and offset ${offset}. ` +
            `Correct "scale", "offset" or "nodata" in the product file of ${product.id}.`,
        );
      }
    },
  };
}

export function qualityFilter(raster: Raster, product: Product, rule: QualityRule): QualityFilter {
  const grid = placedGrid(raster, product, rule.role);
  if (rule.wide && raster.type.endsWith("int8")) {
    throw wrongType(raster, product, "uint16");
  }
  const passing = isNarrow(raster) ? passingRuns : passingWideRuns;
  let table: Uint8Array | undefined;
  return async (locate, wanted) => {
    const { values, runs } = await raster.sample(product.bands?.[rule.role] ?? 0, locate(grid), wanted);
    checkWhole(raster, values, runs);
    table ??= qualityTable(rule.tests, raster.noData);
    return kernelPassingRuns(values, runs, table) ?? passing(values, runs, table);
  };
}
