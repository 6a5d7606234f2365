import { decodeCells } from "../../../core/alerts/patch/cells.ts";
import { addToStack, emptyStack, meanOfStack, subtractExpected } from "../../../core/raster/composite.ts";
import type { SwirIndex } from "../../../core/raster/infrared.ts";
import { emptyPixels } from "../../../core/raster/ndvi.ts";
import { decodeTile } from "../../../core/raster/tile-codec.ts";
import { readSlice } from "../../../platform/store/pack.ts";
import type { TileStore } from "../../../platform/store/store.ts";
import { readComposites } from "../../ingest/tasks/composites.ts";
import type { TileInputs } from "../sql/tile-inputs.ts";

type Inputs<Kind> = Extract<TileInputs, { kind: Kind }>;

async function renderNdvi(store: TileStore, inputs: Inputs<"ndvi">, pixels: Int16Array): Promise<Int16Array> {
  for await (const { composite } of readComposites(store, [inputs.observations], pixels.length)) {
    pixels.set(composite);
  }
  return pixels;
}

/** Of the observations that have this index, so that the other is never mixed in. */
async function renderIndex(store: TileStore, inputs: Inputs<SwirIndex>, pixels: Int16Array): Promise<Int16Array> {
  const stack = emptyStack(pixels.length);
  const groups = inputs.observations.map((observation) => [observation]);
  for await (const { infrared } of readComposites(store, groups, pixels.length, { infrared: true })) {
    if (infrared?.index === inputs.kind) {
      addToStack(stack, infrared.swir);
    }
  }
  return meanOfStack(stack, pixels);
}

async function renderAnomaly(store: TileStore, { weeks }: Inputs<"anomaly">, pixels: Int16Array): Promise<Int16Array> {
  const stack = emptyStack(pixels.length);
  const groups = weeks.map((week) => week.observations);
  let index = 0;
  for await (const { composite } of readComposites(store, groups, pixels.length)) {
    const expected = decodeTile(await readSlice(store, weeks[index++].expected), pixels);
    addToStack(stack, subtractExpected(composite, expected));
  }
  return meanOfStack(stack, pixels);
}

function renderChange({ cells, firstDay, lastDay }: Inputs<"change">, pixels: Int16Array): Int16Array {
  for (const { pixel, started } of cells.flatMap(decodeCells)) {
    if (started >= firstDay && started <= lastDay) {
      pixels[pixel] = Math.max(pixels[pixel], started);
    }
  }
  return pixels;
}

/**
 * One tile of a view: each pixel's mean NDVI, index or weekly anomaly × 10,000, or the day number on which its latest
 * change began. `NO_DATA` where there is none.
 */
export async function renderTile(store: TileStore, inputs: TileInputs, pixelCount: number): Promise<Int16Array> {
  const pixels = emptyPixels(pixelCount);
  switch (inputs.kind) {
    case "ndvi":
      return renderNdvi(store, inputs, pixels);
    case "nbr":
    case "ndmi":
      return renderIndex(store, inputs, pixels);
    case "anomaly":
      return renderAnomaly(store, inputs, pixels);
    case "change":
      return renderChange(inputs, pixels);
  }
}
