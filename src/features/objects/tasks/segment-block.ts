import type { Shape } from "../../../core/geo/geometry.ts";
import type { Grid } from "../../../core/geo/grid.ts";
import { type Block, keepCore } from "../../../core/objects/blocks.ts";
import { type Clusters, clusterPixels } from "../../../core/objects/clusters.ts";
import { describeObject } from "../../../core/objects/describe.ts";
import { type Features, spectraOf } from "../../../core/objects/features.ts";
import { growRegions } from "../../../core/objects/grow.ts";
import { type Image, runsOfSegments, type Segments } from "../../../core/objects/image.ts";
import { patchesOf } from "../../../core/objects/patches.ts";
import type { Criterion } from "../../../core/objects/regions.ts";

export type Method = { criterion: Criterion } | { clusters: Clusters; leastSize: number };

export interface BlockInput {
  block: Block;
  /** Over the block's window, with no data where pixels are claimed. */
  image: Image;
  names: string[];
  grid?: Grid;
  method: Method;
}

export interface BlockObject {
  features: Features;
  areaHa: number | null;
  cluster?: number;
  /** GeoJSON, as text, which passes between threads far faster than nested arrays. */
  geometry: string;
}

function segment({ block, image, method }: BlockInput): Segments & { classes?: number[] } {
  return "criterion" in method
    ? growRegions(image, method.criterion)
    : patchesOf(clusterPixels(image, block.window, method.clusters), image.width, method.leastSize);
}

function geometryOf(outline: Shape): string {
  return JSON.stringify(
    outline.length === 1
      ? { type: "Polygon", coordinates: outline[0] }
      : { type: "MultiPolygon", coordinates: outline },
  );
}

/** The objects that a block claims, in the order of their labels. */
export function segmentBlock(input: BlockInput): { labels: Int32Array; objects: BlockObject[] } {
  const { block, image, names, grid } = input;
  const segments = segment(input);
  const kept = keepCore(segments, block);
  const setting = { window: block.window, grid, spectra: spectraOf(names, image.bands) };
  const objects = runsOfSegments(segments, image.width).map((runs, at) => {
    const { features, areaHa, outline } = describeObject(setting, runs);
    return { features, areaHa, cluster: segments.classes?.[kept[at] - 1], geometry: geometryOf(outline) };
  });
  return { labels: segments.labels, objects };
}
