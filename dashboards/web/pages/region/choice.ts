import type { Zone } from "../../../../src/features/regions/schemas.ts";
import type { Region } from "../../../../src/features/status/schemas.ts";
import { useQuery } from "../../app/location.ts";
import { type Position, parsePosition } from "../../map/geometry.ts";

/** What the URL chooses of a region. What it names wrongly counts as not chosen. */
export interface Choice {
  /** Absent until some imagery has been read. */
  product?: string;
  zone?: Zone;
  point?: Position;
}

export function useChoice(region: Region): Choice {
  const query = useQuery();
  return {
    product: (region.products.find(({ id }) => id === query.get("product")) ?? region.products[0])?.id,
    zone: region.zones.find(({ name }) => name === query.get("zone")),
    point: parsePosition(query.get("point")),
  };
}
