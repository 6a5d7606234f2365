import { InputError } from "../../../core/errors.ts";
import { type Description, shareWithData } from "../../../core/learn/chip.ts";
import type { Asset } from "../../../core/products/granule.ts";
import { readChip } from "../../../io/imagery/chip-file.ts";
import { describeChip } from "../../../io/imagery/orb.ts";
import { attempt, type Outcome } from "../../../platform/threads/outcome.ts";

export { describeChip };

export interface Described extends Description {
  bytes: boolean;
  /** Of a square with the image's area, in pixels. */
  side: number;
}

async function describeImage(asset: Asset): Promise<Described> {
  const chip = await readChip(asset);
  if (shareWithData(chip) === 0) {
    throw new InputError(`${asset.href} is wholly transparent or nodata.`);
  }
  return { ...(await describeChip(chip)), bytes: chip.bytes, side: Math.sqrt(chip.width * chip.height) };
}

/** One at a time, as a large picture is decoded whole. */
export async function describeImages(assets: Asset[]): Promise<Outcome<Described>[]> {
  const outcomes: Outcome<Described>[] = [];
  for (const asset of assets) {
    outcomes.push(await attempt(() => describeImage(asset)));
  }
  return outcomes;
}
