/** Cuts an image into objects, and writes their labels, outlines, features and pictures to a folder. */
import { mkdir, mkdtemp, readdir, realpath, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError, messageOf } from "../../../../core/errors.ts";
import type { Grid } from "../../../../core/geo/grid.ts";
import { projectionFacts } from "../../../../core/geo/projection.ts";
import { BLOCK_SIZE, labelsIn, marginFor, type Strip } from "../../../../core/objects/blocks.ts";
import { featureColumns } from "../../../../core/objects/features.ts";
import { CLIPPED_SHARE, displayOf } from "../../../../core/objects/preview.ts";
import type { Criterion } from "../../../../core/objects/regions.ts";
import { type Range, rangeOf, stretchOf } from "../../../../core/objects/stretch.ts";
import type { BandStack } from "../../../../io/imagery/band-stack.ts";
import { writeGeoTiff } from "../../../../io/imagery/write/geotiff.ts";
import type { Method } from "../../tasks/segment-block.ts";
import { layoutFor, paletteOf, writeClusterMap, writePreview, writeRepainted } from "./pictures.ts";
import { type Segmenting, segmentStrips } from "./strips.ts";
import { type ClusterSettings, fitClusters, sampleImage } from "./survey.ts";
import { openTables } from "./tables.ts";

export type SegmentSettings =
  | ({ method: "multiresolution"; scale?: number } & Pick<Criterion, "shape" | "compactness">)
  | ({ method: "kmeans"; minSize: number } & ClusterSettings);

export interface SegmentRequest {
  /** The files that the stack was opened from. */
  paths: string[];
  stack: BandStack;
  settings: SegmentSettings;
  folder: string;
  pool: Segmenting["pool"];
  onProgress(doing: string, share?: number): void;
}

export interface Segmented {
  objects: number;
  cut: number;
  /** With k-means. */
  clusters?: number;
  files: string[];
}

const FILES = {
  labels: "labels.tif",
  outlines: "objects.geojson",
  features: "features.csv",
  preview: "preview.png",
  clusters: "clusters.tif",
  repainted: "repainted.png",
  elbow: "elbow.svg",
};

/** A patch of one cluster may be of any size, so it gets the widest margin. */
const WIDEST = marginFor(Infinity);

/** From orbit a field is a few hundred pixels; from the air, a clump of trees is a thousand. */
const SATELLITE = { pixelMetres: 5, scale: 15 };
const AERIAL_SCALE = 30;

function usualScale(grid: Grid | undefined): number {
  const metres = grid ? grid.pixelHeight * projectionFacts(grid.crs).metresPerUnit : 0;
  return metres >= SATELLITE.pixelMetres ? SATELLITE.scale : AERIAL_SCALE;
}

async function writeObjects(request: SegmentRequest, method: Method, draft: string): Promise<Omit<Segmented, "files">> {
  const { stack, pool } = request;
  const extras = [...(stack.grid ? ["area_ha"] : []), ...("clusters" in method ? ["cluster"] : [])];
  const columns = ["id", ...featureColumns(stack.names), ...extras, "cut"];
  const tables = await openTables(join(draft, FILES.features), join(draft, FILES.outlines), columns);
  const counts = { objects: 0, cut: 0 };
  const strips = segmentStrips({
    stack,
    pool,
    method,
    margin: "criterion" in method ? marginFor(method.criterion.scale) : WIDEST,
    onObjects(objects) {
      counts.objects += objects.length;
      counts.cut += objects.filter((object) => object.cut).length;
      return tables.add(objects);
    },
    onProgress: (share) => request.onProgress("Segmenting", share),
  });
  let strip: Strip | undefined;
  request.onProgress("Segmenting", 0);
  const layout = { ...layoutFor(stack, "uint32"), descriptions: ["object"] };
  await writeGeoTiff(join(draft, FILES.labels), layout, async (window) => {
    if (window.column === 0 && window.row % BLOCK_SIZE === 0) {
      strip = (await strips.next()).value;
    }
    return strip && labelsIn(strip, window);
  }).finally(tables.close);
  return counts;
}

async function writeAll(request: SegmentRequest, draft: string): Promise<Omit<Segmented, "files">> {
  const { stack, settings, onProgress } = request;
  const sample = await sampleImage(stack, request.paths.join(", "), (share) => onProgress("Sampling", share));
  const ranges = stack.names.map((_, band) => rangeOf(sample, band));
  const display = displayOf(
    stack.names,
    ranges.map((_, band): Range => (stack.white ? [0, stack.white] : rangeOf(sample, band, CLIPPED_SHARE))),
  );
  let method: Method;
  let clusterCount: number | undefined;
  if (settings.method === "kmeans") {
    onProgress("Finding the clusters");
    const { clusters, plot } = fitClusters(sample, ranges, stack.whole, settings);
    const palette = paletteOf(clusters, display);
    await (plot && writeFile(join(draft, FILES.elbow), plot));
    onProgress("Repainting");
    await writeClusterMap(join(draft, FILES.clusters), stack, clusters, palette);
    await writeRepainted(join(draft, FILES.repainted), stack, clusters, palette);
    method = { clusters, leastSize: settings.minSize };
    clusterCount = palette.length - 1;
  } else {
    // The mean over the bands, so that one scale suits any number of them.
    const weights = ranges.map((range) => stretchOf(range) / ranges.length);
    method = { criterion: { ...settings, weights, scale: settings.scale ?? usualScale(stack.grid) } };
  }
  const counts = await writeObjects(request, method, draft);
  onProgress("Drawing the preview");
  await writePreview(join(draft, FILES.preview), stack, display, join(draft, FILES.labels));
  return { ...counts, clusters: clusterCount };
}

async function makeDraft({ folder, paths }: SegmentRequest): Promise<string> {
  const resolved = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined);
  const outputs = await Promise.all(Object.values(FILES).map((file) => resolved(join(folder, file))));
  for (const path of paths) {
    if (outputs.includes((await resolved(path)) ?? path)) {
      throw new InputError(`${path} would be written over by the results: choose another folder with --out.`);
    }
  }
  try {
    await mkdir(folder, { recursive: true });
    return await mkdtemp(join(folder, ".partial-"));
  } catch (thrown) {
    throw new InputError(`The folder ${folder} cannot be written (${messageOf(thrown)}): choose another with --out.`);
  }
}

/** Files of an earlier run are replaced only once all the new ones are whole. */
export async function segmentImage(request: SegmentRequest): Promise<Segmented> {
  const draft = await makeDraft(request);
  try {
    const result = await writeAll(request, draft);
    const written = await readdir(draft);
    const files = Object.values(FILES).filter((file) => written.includes(file));
    for (const file of files) {
      await rename(join(draft, file), join(request.folder, file));
    }
    return { ...result, files };
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}
