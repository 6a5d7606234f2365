import type { Granule } from "../../core/products/granule.ts";
import type { Product } from "../../core/products/product.ts";
import { type GranuleReader, openGranule } from "./granule-reader.ts";

export async function withGranule<Result>(
  granule: Granule,
  product: Product,
  use: (reader: GranuleReader) => Promise<Result>,
): Promise<Result> {
  const reader = await openGranule(granule, product);
  try {
    return await use(reader);
  } finally {
    await reader.close();
  }
}
