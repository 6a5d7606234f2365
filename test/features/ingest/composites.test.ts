import { expect, test } from "vitest";
import type { SwirIndex } from "../../../src/core/raster/infrared.ts";
import { decodeInfrared, encodeInfrared } from "../../../src/core/raster/infrared-codec.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { encodeTile } from "../../../src/core/raster/tile-codec.ts";
import { weekFigures } from "../../../src/core/weekly/figures.ts";
import { decodeSummaries, summarizeTileWeek } from "../../../src/core/weekly/summary.ts";
import { readComposites } from "../../../src/features/ingest/tasks/composites.ts";
import { openStore } from "../../../src/platform/store/open.ts";
import { PackWriter } from "../../../src/platform/store/pack.ts";
import { scratchFolder } from "../../support/scratch.ts";

const _ = NO_DATA;

/** Codes are for the clear pixels only. Near-infrared code 76 is 0.3; index code 126 is 0, and each one more 0.008. */
interface Seen {
  ndvi: number[];
  nir?: number[];
  swir?: [SwirIndex, ...number[]];
}

async function compositesOf(groups: Seen[][], wanted = { infrared: true }) {
  const store = await openStore(scratchFolder());
  const pack = new PackWriter(store, "layers/test/");
  const stored = [];
  for (const group of groups) {
    const observations = [];
    for (const { ndvi, nir, swir: [index, ...swir] = [undefined] } of group) {
      const codes = nir && { index, nir: Uint8Array.from(nir), swir: Uint8Array.from(swir) };
      const slice = await pack.add(encodeTile(Int16Array.from(ndvi)));
      observations.push({ slice, infrared: codes && (await pack.add(encodeInfrared(codes))) });
    }
    stored.push(observations);
  }
  await pack.flush();
  const composites = [];
  for await (const { composite, infrared } of readComposites(store, stored, 2, wanted)) {
    composites.push([[...composite], infrared && [infrared.index, [...infrared.swir], [...infrared.nir]]]);
  }
  return composites;
}

const NBR: Seen = { ndvi: [8000, _], nir: [76], swir: ["nbr", 201] };
const OTHER_NBR: Seen = { ndvi: [7000, 7000], nir: [51, 51], swir: ["nbr", 151, 0] };
const NDMI: Seen = { ndvi: [6000, 6000], nir: [101, 101], swir: ["ndmi", 101, 101] };
const NIR_ALONE: Seen = { ndvi: [_, 5000], nir: [26] };
const NDVI_ALONE: Seen = { ndvi: [4000, 4000] };

test("a composite's infrared is each pixel's mean over the observations that have it", async () => {
  const groups = [[NBR], [NBR, OTHER_NBR, NDVI_ALONE], [NDVI_ALONE, NDVI_ALONE], [NIR_ALONE, NDMI], [NIR_ALONE]];
  expect(await compositesOf([...groups, [NDVI_ALONE]])).toEqual([
    [
      [8000, _],
      ["nbr", [6000, _], [3000, _]],
    ],
    [
      [6333, 5500],
      ["nbr", [4000, _], [2500, 2000]],
    ],
    [[4000, 4000], undefined],
    [
      [6000, 5500],
      ["ndmi", [-2000, -2000], [4000, 2500]],
    ],
    [
      [_, 5000],
      [undefined, [_, _], [_, 1000]],
    ],
    [[4000, 4000], undefined],
  ]);
});

test("NBR displaces NDMI in a composite, whichever comes first", async () => {
  const expected = [
    [7000, 6000],
    ["nbr", [6000, _], [3500, 4000]],
  ];
  expect(
    await compositesOf([
      [NBR, NDMI],
      [NDMI, NBR],
    ]),
  ).toEqual([expected, expected]);
});

test("the infrared is left out unless it is asked for", async () => {
  expect(await compositesOf([[NBR]], { infrared: false })).toEqual([[[8000, _], undefined]]);
});

test("a record of another length or a later version is refused", () => {
  const into = { index: undefined, swir: new Int16Array(2), nir: new Int16Array(2) };
  const both = Uint32Array.of(0, 2);
  expect(() => decodeInfrared(Uint8Array.of(1, 1, 76, 201), both, into)).toThrow(/does not match its NDVI/);
  expect(() => decodeInfrared(Uint8Array.of(2, 0, 76, 76), both, into)).toThrow(/newer Leafwatch/);
});

test("summaries with either index or none add up end to end, and the indices are kept apart", () => {
  const summaryOf = (index: SwirIndex | undefined, ...swir: number[]) => {
    const infrared = { index, swir: Int16Array.from(swir), nir: new Int16Array(2) };
    return summarizeTileWeek({ composite: Int16Array.of(5000, 7000), infrared }, [
      { zone: 0, runs: Uint32Array.of(0, 2) },
    ]);
  };
  const tiles = [
    summaryOf("nbr", 6000, _),
    summaryOf(undefined, _, _),
    summaryOf("ndmi", -800, 0),
    summaryOf("nbr", 0, 3000),
  ];
  expect(weekFigures([...decodeSummaries(Buffer.concat(tiles))], 8)).toMatchObject({
    pixels: 8,
    ndviMean: 0.6,
    nbrMean: 0.3,
    nbrPixels: 3,
    ndmiMean: -0.04,
    ndmiPixels: 2,
  });
});
