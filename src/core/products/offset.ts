import type { Product } from "./product.ts";

/** The offset that a processing baseline, such as 5.11, puts in a product's pixels. */
export function baselineOffset(product: Product, baseline: number): number | undefined {
  const rule = product.baselineOffset;
  if (!rule || !(baseline > 0)) {
    return undefined;
  }
  return baseline >= rule.from ? rule.offset : 0;
}

/**
 * The offset that is still in a Sentinel-2 granule's pixels, from the properties of its STAC item. The offset that an
 * asset declares is not to be trusted: Earth Search declares it even where it has removed it.
 */
export function offsetOfItem(product: Product, properties: Record<string, unknown>): number | undefined {
  const isApplied = properties["earthsearch:boa_offset_applied"] ?? properties["sentinel:boa_offset_applied"];
  if (product.baselineOffset && isApplied === true) {
    return 0;
  }
  const baseline =
    properties["s2:processing_baseline"] ??
    properties["sentinel:processing_baseline"] ??
    properties["processing:version"];
  return baselineOffset(product, Number(baseline));
}
