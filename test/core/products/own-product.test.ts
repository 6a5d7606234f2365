import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { groupFiles } from "../../../src/core/products/names.ts";
import { parseProduct } from "../../../src/core/products/own-product.ts";
import { readProductFile } from "../../../src/io/imagery/product-file.ts";
import {
  fixturePath,
  granulesIn,
  ndviOf,
  ndviOfFiles,
  openFolder,
  utmGrid,
  writeFiles,
} from "../../io/imagery/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";

const page = readFileSync(new URL("../../../docs/products.md", import.meta.url), "utf8");
const [DRONE, PLANET, EARTH_ENGINE] = [...page.matchAll(/```json\s([^`]*)```/g)].map((match) => match[1]);

function load(content: string | Uint8Array) {
  const path = join(scratchFolder(), "my.json");
  writeFileSync(path, content);
  return readProductFile(path);
}

const own = (changes: object) =>
  parseProduct({ id: "mine", files: "{YYYY}{DDD}.tif", bands: { ndvi: 1 }, ...changes }, "my.json");

async function openAsNdvi(fixture: string, changes: object = {}) {
  const folder = scratchFolder();
  copyFileSync(fixturePath(`${fixture}.tif`), join(folder, "2024153.tif"));
  return openFolder(folder, [own(changes)]);
}

describe("the examples in the manual", () => {
  test("a drone's five bands in one file, dated by their folder", async () => {
    const products = [await load(DRONE)];
    const values = [
      [1, 0],
      [2, 0],
      [1000, 0],
      [3, 0],
      [8000, 0],
    ];
    const folder = await writeFiles({
      "2024-06-01/north_ortho.tif": { values },
      "2024-06-01/south_ortho.tif": { values },
      "tests/north_ortho.tif": [1],
    });
    expect(granulesIn(folder, products).map(({ name, acquisition }) => [name, acquisition])).toEqual([
      ["2024-06-01_north_ortho", "NORTH/2024-06-01"],
      ["2024-06-01_south_ortho", "SOUTH/2024-06-01"],
    ]);
    expect(await ndviOf(await openFolder(folder, products))).toEqual([7778, null]);
  });

  test("Planet's four bands with their mask", async () => {
    const files = {
      "20220815_151942_43_2483_3B_AnalyticMS_SR_harmonized_clip.tif": {
        values: [
          [1, 1],
          [2, 2],
          [500, 500],
          [4000, 4000],
        ],
      },
      "20220815_151942_43_2483_3B_udm2_clip.tif": {
        values: [
          [1, 0],
          [0, 1],
        ],
        type: "uint8" as const,
      },
    };
    expect(await ndviOfFiles(files, [await load(PLANET)])).toEqual([7778, null]);
  });

  test("Earth Engine's ready NDVI, in which NaN poisons nothing", async () => {
    const file = { values: [0.2, Number.NaN, 0.6, -1, 1.5], type: "float32" as const };
    const ndvi = await ndviOfFiles({ "ndvi_2024-06-01-0000000000-0000000000.tif": file }, [await load(EARTH_ENGINE)]);
    expect(ndvi).toEqual([2000, null, 6000, -10000, null]);
  });
});

describe("reading", () => {
  test.each(["sparse-nan", "lerc-nan", "minus-infinity", "lowest-float", "internal-mask", "alpha"])(
    "what %s leaves out adds nothing",
    async (fixture) => {
      const ndvi = await ndviOf(await openAsNdvi(fixture));
      expect(ndvi?.filter((value) => value !== null)).toEqual([2000, 6000]);
    },
  );

  test("a place in a file anchored at pixel centres is not half a pixel off", async () => {
    const reader = await openAsNdvi("point", { scale: 0.001 });
    const metreSquare = { ...utmGrid(1, 1, 1), left: 492019.5, top: -683704.5 };
    // The tie point is (492000, -683700), and column 1 holds 977 mod 251.
    expect(await ndviOf(reader, metreSquare)).toEqual([2240]);
  });

  test("separate files take an offset, a nodata value and a rule on bits", async () => {
    const product = own({
      files: "{layer} (*) {DD}.{MM}.{YYYY}.tif",
      bands: { red: "r", nir: "n+" },
      scale: 0.0001,
      offset: -0.1,
      nodata: 1234,
      quality: [{ layer: "qa", unsetBits: [0], bits: [2, 3], noneOf: [3] }],
    });
    const files = {
      "R (a) 01.06.2024.TIF": [1500, 1234, 1500, 1500],
      "n+ (a) 01.06.2024.tif": [5000, 5000, 5000, 5000],
      "qa (a) 01.06.2024.tif": [6, 0, 1, 12],
    };
    expect(await ndviOfFiles(files, [product])).toEqual([7778, null, null, null]);
  });

  test("a forgotten scale and a band that is not there are faults, not cloud", async () => {
    await expect(ndviOfFiles({ "2024153.tif": [8000, 7000] }, [own({})])).rejects.toThrow(/Correct "scale"/);
    await expect(ndviOfFiles({ "2024153.tif": [1] }, [own({ bands: { ndvi: 2 } })])).rejects.toThrow(/has no band 2/);
  });

  test("a star does not find a date in the middle of another number", () => {
    const granules = groupFiles([{ href: "plot7201901015_20240601.tif" }], [own({ files: "*{YYYY}{MM}{DD}*" })]);
    expect(granules.map(({ day }) => day)).toEqual(["2024-06-01"]);
  });
});

describe("product files", () => {
  test("a byte-order mark and UTF-16 change nothing, and the product is plain data", async () => {
    const expected = JSON.parse(JSON.stringify(await load(PLANET)));
    expect(await load(`\ufeff${PLANET}`)).toStrictEqual(expected);
    expect(await load(Buffer.from(`\ufeff${PLANET}`, "utf16le"))).toStrictEqual(expected);
  });

  test("the order of the keys changes nothing", () => {
    expect(own({ bands: { red: 1, nir: 2 } })).toEqual(own({ bands: { nir: 2, red: 1 } }));
  });

  test("a file that is not JSON, or far too large, is named", async () => {
    await expect(load('{"id": "a",}')).rejects.toThrow(/my.json is not valid JSON/);
    await expect(load(" ".repeat(300_000))).rejects.toThrow(/my.json is too large/);
  });

  test.each([
    [{ files: undefined }, /"files": is missing/],
    [{ files: "ndvi.tif" }, /"files" needs one date/],
    [{ files: "{date}.tif" }, /"{date}", which is none of/],
    [{ files: "*a*b*c*{YYYY}{DDD}" }, /more than 3 stars/],
    [{ files: "maps/{YYYY}{DDD}.tif" }, /may name folders only/],
    [{ files: "{YYYY}{DDD}_{layer}.tif" }, /ndvi needs a "layer"/],
    [{ id: "hls" }, /built-in product/],
    [{ bands: { red: 1 } }, /needs "red" and "nir", or "ndvi"/],
    [{ bands: { red: 1, nir: 1 } }, /red is the same band as another/],
    [{ bands: { ndvi: 0 } }, /"bands.ndvi".*from 1/],
    [{ bands: { ndvi: "a" } }, /"files" has no {layer}/],
    [{ scael: 0.0001 }, /scael/],
    [{ quality: [{ band: 2 }] }, /"quality.0": needs "oneOf"/],
    [{ quality: [{ band: 2, bits: [0, 1], oneOf: [4] }] }, /cannot hold/],
  ])("%j is refused", (changes, cause) => {
    expect(() => own(changes)).toThrow(/^my.json does not describe a product/);
    expect(() => own(changes)).toThrow(cause);
  });
});
