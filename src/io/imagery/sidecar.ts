import { InputError, TransientError } from "../../core/errors.ts";
import type { Asset } from "../../core/products/granule.ts";
import { baselineOffset, offsetOfItem } from "../../core/products/offset.ts";
import type { Product } from "../../core/products/product.ts";
import { shownUrl } from "../net/url.ts";
import { readRanges } from "./byte-source.ts";
import { openBytes } from "./open-bytes.ts";

/** ESA's metadata file has about 55 kB, and a STAC item less. */
const MOST_SIDECAR_BYTES = 2 ** 20;

/** The start of a file as text, or nothing if there is no such file. */
async function textAt(href: string, { access }: Asset): Promise<string> {
  try {
    const source = await openBytes({ href, access });
    const whole = { offset: 0, length: Math.min(source.size, MOST_SIDECAR_BYTES) };
    const [bytes] = await readRanges(source, [whole]).finally(() => source.close());
    return new TextDecoder().decode(bytes);
  } catch (thrown) {
    if (thrown instanceof TransientError) {
      throw thrown;
    }
    return "";
  }
}

function propertiesOf(item: string): Record<string, unknown> {
  try {
    return JSON.parse(item).properties ?? {};
  } catch {
    return {};
  }
}

/**
 * The offset in the pixels of a Sentinel-2 band whose asset gives none, from the STAC item or ESA's metadata beside it.
 * The date cannot tell, since old scenes were processed again.
 */
export async function offsetFromSidecar(asset: Asset, product: Product): Promise<number> {
  const folder = shownUrl(asset.href).replace(/[/\\][^/\\]*$/, "");
  const folderName = folder.replace(/^.*[/\\]/, "");
  // In ESA's layout, the metadata lies four folders above the bands.
  const root = folder.replace(/[/\\]GRANULE[/\\][^/\\]+[/\\]IMG_DATA[/\\]R\d\dm$/i, "");
  const item = await textAt(`${folder}/${folderName}.json`, asset);
  const baseline = async (): Promise<number> =>
    Number(/<PROCESSING_BASELINE>\s*([\d.]+)/.exec(await textAt(`${root}/MTD_MSIL2A.xml`, asset))?.[1]);
  const offset = offsetOfItem(product, propertiesOf(item)) ?? baselineOffset(product, await baseline());
  if (offset === undefined) {
    throw new InputError(
      `${shownUrl(asset.href)} may or may not have 1000 added to its values, and nothing beside it says which. ` +
        `Put the scene's MTD_MSIL2A.xml or its STAC item (as ${folderName}.json) in its folder, ` +
        "or its processing baseline in the name of a folder above it, as in N0511.",
    );
  }
  return offset;
}
