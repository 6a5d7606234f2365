import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError, TransientError } from "../../../src/core/errors.ts";
import { cropGrid, tileWindow } from "../../../src/core/geo/grid.ts";
import { NO_DATA } from "../../../src/core/raster/ndvi.ts";
import { runsOfMask } from "../../../src/core/raster/runs.ts";
import { formatWeek, weekOf } from "../../../src/core/week.ts";
import { fileFault, openFileBytes } from "../../../src/io/imagery/file-bytes.ts";
import { openRaster } from "../../../src/io/imagery/raster.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";
import {
  entryOf,
  fixtureBytes,
  granulesIn,
  ndviOf,
  ndviOfFiles,
  open,
  openFolder,
  type Picture,
  utmGrid,
  writeFiles,
} from "./scenes.ts";

const OLI = "LC08_L2SP_127045_20200601_20200608_02_T1";
const TM = "LT05_L2SP_127045_20110601_20200608_02_T1";
const [RED, NIR, CLEAR, CLOUD] = [9091, 21818, 21824, 22280];

type File = Picture | number[];

const oli = (red: File, nir: File, qa: File) => ({
  [`${OLI}_SR_B4.TIF`]: red,
  [`${OLI}_SR_B5.TIF`]: nir,
  [`${OLI}_QA_PIXEL.TIF`]: qa,
});
const times = (count: number, value: number) => Array<number>(count).fill(value);
const signed = (values: number[], grid?: Picture["grid"]): Picture => ({ values, type: "int16", grid });
const floats = (values: number[]): Picture => ({ values, type: "float32" });

describe("Landsat Collection 2", () => {
  test("water and negative reflectance do not come out as dense forest", async () => {
    const ndvi = await ndviOfFiles(oli([RED, 7273, 7000], [NIR, 7414, 8000], [CLEAR, 21952, CLEAR]));
    expect(ndvi).toEqual([7778, null, null]);
  });

  test("sums and differences of large values do not wrap", async () => {
    expect(await ndviOfFiles(oli([NIR, 30000], [RED, 40000], [CLEAR, CLEAR]))).toEqual([-7778, 1803]);
  });

  test("reflectance must be above 0 and at most 1", async () => {
    const ndvi = await ndviOfFiles(oli([7272, 7273, 43636, RED], [NIR, 7273, 43636, 43637], times(4, CLEAR)));
    expect(ndvi).toEqual([null, 0, 0, null]);
  });

  test("padding, fill, cloud, its edge, cirrus, snow and shadow with the clear bit are masked", async () => {
    const qa = [0, 1, CLOUD, 21762, 54596, 30048, 23888, CLEAR];
    expect(await ndviOfFiles(oli(times(8, RED), times(8, NIR), qa))).toEqual([...Array(7).fill(null), 7778]);
  });

  test("each sensor has its own saturation bits, and a nodata value of 0 does not hide unsaturated pixels", async () => {
    const saturation = { values: [0, 4, 8, 16], noData: 0 };
    const [red, nir] = [times(4, RED), times(4, NIR)];
    const newer = { ...oli(red, nir, times(4, CLEAR)), [`${OLI}_QA_RADSAT.TIF`]: saturation };
    expect(await ndviOfFiles(newer)).toEqual([7778, 7778, null, null]);
    const older = { SR_B3: red, SR_B4: nir, QA_PIXEL: times(4, 5440), QA_RADSAT: saturation };
    const named = Object.fromEntries(Object.entries(older).map(([layer, file]) => [`${TM}_${layer}.TIF`, file]));
    expect(await ndviOfFiles(named)).toEqual([7778, null, null, 7778]);
  });

  test("a nodata value that could be a reflectance is still no data", async () => {
    const ndvi = await ndviOfFiles(oli({ values: [RED, 9999], noData: 9999 }, [NIR, NIR], [CLEAR, CLEAR]));
    expect(ndvi).toEqual([7778, null]);
  });

  test("whole numbers that were saved as floats are read", async () => {
    const files = oli(floats([RED, Number.NaN, RED]), floats(times(3, NIR)), floats([CLEAR, CLEAR, Number.NaN]));
    expect(await ndviOfFiles(files)).toEqual([7778, null, null]);
  });

  test.each([
    [oli(floats([0.05]), floats([0.4]), [CLEAR]), /SR_B4.TIF holds fractions, such as 0.05.*already scaled/],
    [oli(signed([500]), signed([4000]), [CLEAR]), /SR_B4.TIF holds int16 values, where landsat-c2 has uint16/],
    [oli([RED], [NIR], { values: [255], type: "uint8" }), /QA_PIXEL.TIF holds uint8 values/],
    [oli({ values: [[1], [2], [3]] }, [NIR], [CLEAR]), /SR_B4.TIF has 3 bands/],
  ])("values that are not the product's are refused, not taken for cloud (%#)", async (files, cause) => {
    await expect(ndviOfFiles(files)).rejects.toThrow(cause);
  });

  test("reflectance is scaled, ignores cloud, and is NaN at fill and past the edge", async () => {
    const files = { ...oli([RED, 0], [NIR, NIR], [CLOUD, 1]), [`${OLI}_SR_B2.TIF`]: [8000, 7000] };
    const reader = await openFolder(await writeFiles(files));
    const bands = await reader.reflectance(utmGrid(3), 0, ["blue", "red"]);
    expect(bands.map((band) => Array.from(band, (value) => value.toFixed(4)))).toEqual([
      ["0.0200", "-0.0075", "NaN"],
      ["0.0500", "NaN", "NaN"],
    ]);
    await expect(reader.reflectance(utmGrid(3), 0, ["swir1"])).rejects.toThrow(/has no file for swir1/);
  });

  test("any pixels of any tile of a shifted grid get their own NDVI, and no others do", async () => {
    const grid = utmGrid(300, 270);
    const plane = (valueAt: (at: number) => number) => ({
      grid,
      values: Array.from({ length: 81000 }, (_, at) => valueAt(at)),
    });
    const [red, nir] = [plane((at) => 7200 + (at % 3001)), plane((at) => 9000 + (at % 35003))];
    const qa = plane((at) => (at % 97 < 30 || at % 11 === 0 ? CLOUD : CLEAR));
    const reader = await openFolder(await writeFiles(oli(red, nir, qa)));
    const expectedAt = (column: number, row: number) => {
      const at = row * 300 + column;
      const [r, n] = [red, nir].map(({ values }) => values[at] * 0.0000275 - 0.2);
      const clear = column >= 0 && column < 300 && qa.values[at] === CLEAR && r > 0 && n <= 1;
      return clear ? Math.round(((n - r) / (n + r)) * 10000) : NO_DATA;
    };
    const shift = fc.constantFrom(0, 0, -256, -100, 37);
    const agrees = fc.asyncProperty(shift, shift, fc.nat(3), fc.nat(900), async (column, row, tile, gap) => {
      const target = cropGrid(grid, { column, row, width: 512, height: 300 });
      const window = tileWindow(target, tile);
      const wanted = new Uint8Array(window.width * window.height).map((_, at) => Number(at % 1000 >= gap));
      const pixels = await reader.observe(target, tile, runsOfMask(wanted));
      const wrong = wanted.findIndex((isWanted, at) => {
        const expected = expectedAt(column + window.column + (at % 256), row + window.row + (at >> 8));
        return (pixels?.[at] ?? NO_DATA) !== (isWanted ? expected : NO_DATA);
      });
      expect(wrong).toBe(-1);
    });
    await fc.assert(agrees, { seed: 4, numRuns: 25 });
  });
});

describe("other products", () => {
  const MOD13 = "MOD13Q1.A2020353.h27v06.061.2021001000000_250m_16_days";

  test("MODIS fill, and pixels past the file's edge, are no data although 0 is good quality", async () => {
    const grid = utmGrid(2, 2);
    const folder = await writeFiles({
      [`${MOD13}_NDVI.tif`]: signed([8000, 8000, -3000, 8000], grid),
      [`${MOD13}_pixel_reliability.tif`]: signed([0, 0, -1, 0], grid),
    });
    const ndvi = await ndviOf(await openFolder(folder), utmGrid(4, 2));
    expect(ndvi).toEqual([8000, 8000, null, null, null, 8000, null, null]);
  });

  test("the year's last composite counts in the week of its name, whatever its day layer says", async () => {
    const folder = await writeFiles({
      [`${MOD13}_NDVI.tif`]: signed([8000, -2000, -2001, 10000, 10001]),
      [`${MOD13}_composite_day_of_the_year.tif`]: signed(times(5, 2)),
    });
    expect(granulesIn(folder).map(({ day }) => formatWeek(weekOf(day)))).toEqual(["2020-W51"]);
    const reader = await openFolder(folder);
    expect(await ndviOf(reader)).toEqual([8000, -2000, null, 10000, null]);
    expect(reader.warnings).toEqual([expect.stringContaining("has no quality layer")]);
  });

  const LAND = 1 << 11;
  const bit = (...bits: number[]) => bits.map((each) => 1 << each);
  const onLand = (land: number, flags: number[]) => flags.map((flag) => land + flag);

  test.each([
    [
      MOD13,
      ["_NDVI"],
      "_VI_Quality",
      [LAND, LAND + 1, 2 * LAND, 4 * LAND],
      [0, 3 * LAND, 65535, ...onLand(LAND, bit(1, 10, 14, 15))],
    ],
    [MOD13, ["_NDVI"], "_pixel_reliability", [0, 1], [2, 3, 255]],
    ["LE70460272000029EDC00", ["_sr_band3", "_sr_band4"], "_cfmask", [0], [1, 2, 3, 4, 255]],
    [
      "LC08_L1TP_046027_20170805_20170812_01_T1",
      ["_sr_band4", "_sr_band5"],
      "_pixel_qa",
      [322, 386],
      [0, 1, 324, 328, 336, 352, 834, 1346],
    ],
    [
      "MYD09A1.A2022001.h12v11.061",
      ["_sur_refl_b01", "_sur_refl_b02"],
      "_sur_refl_state_500m",
      [8, 11, 72],
      [0, 56, 65535, ...onLand(8, bit(0, 1, 2, 8, 9, 10, 12, 13, 15))],
    ],
    ["HLS.L30.T10TEK.2021142T185921.v2.0", [".B04", ".B05"], ".Fmask", [0, 64, 192], [255, ...bit(1, 2, 3, 4, 5)]],
    ["HLS.S30.T10TEK.2021142T185921.v2.0", [".B04", ".B8A"], ".Fmask", [0], [2]],
  ])("%s with %j and %s passes %j only", async (stem, bands, layer, passing, failing) => {
    const qa = [...passing, ...failing];
    const values = bands.length === 1 ? [7778] : [500, 4000];
    const files = bands.map((band, at) => [`${stem}${band}.tif`, signed(times(qa.length, values[at]))]);
    const ndvi = await ndviOfFiles({ ...Object.fromEntries(files), [`${stem}${layer}.tif`]: qa });
    expect(ndvi).toEqual([...passing.map(() => 7778), ...failing.map(() => null)]);
  });

  test("MCD43A4 needs both bands' quality", async () => {
    const stem = "MCD43A4.A2017006.h21v11.006.2017018074804";
    const ndvi = await ndviOfFiles({
      [`${stem}_B01.TIF`]: signed([500, 500, 500, 32767]),
      [`${stem}_B02.TIF`]: signed(times(4, 4000)),
      [`${stem}_B01qa.TIF`]: [1, 255, 0, 0],
      [`${stem}_B02qa.TIF`]: [0, 0, 255, 0],
    });
    expect(ndvi).toEqual([7778, null, null, null]);
  });

  test("MOD09GA's state at 1 km masks two pixels of 500 m each way", async () => {
    const stem = "MOD09GA.A2022001.h12v11.061.2022003000000";
    const ndvi = await ndviOfFiles({
      [`${stem}_sur_refl_b01_1.tif`]: signed(times(8, 500), utmGrid(4, 2, 500)),
      [`${stem}_sur_refl_b02_1.tif`]: signed(times(8, 4000), utmGrid(4, 2, 500)),
      [`${stem}_state_1km_1.tif`]: { values: [9, 8], grid: utmGrid(2, 1, 1000) },
    });
    expect(ndvi).toEqual([null, null, 7778, 7778, null, null, 7778, 7778]);
  });
});

describe("faults", () => {
  test.each([
    [Buffer.from("<html>Sign in</html>"), /SR_B5.TIF is an HTML or XML page/],
    [fixtureBytes("uint16-1-deflate").subarray(0, -5), /SR_B5.TIF is truncated/],
    [fixtureBytes("rotated"), /SR_B5.TIF is rotated/],
    [fixtureBytes("no-georeferencing"), /SR_B5.TIF has no georeferencing/],
  ])("a bad band fails on opening, by name (%#)", async (bytes, cause) => {
    const folder = await writeFiles(oli([RED], [NIR], [CLEAR]));
    writeFileSync(join(folder, `${OLI}_SR_B5.TIF`), bytes);
    await expect(openFolder(folder)).rejects.toThrow(InputError);
    await expect(openFolder(folder)).rejects.toThrow(cause);
  });

  test("an HDF granule fails with how to convert it", async () => {
    const folder = await writeFiles({});
    writeFileSync(join(folder, "MOD13Q1.A2022017.h12v11.061.2022034232400.hdf"), Uint8Array.of(14, 3, 19, 1, 0));
    await expect(openFolder(folder)).rejects.toThrow(/232400.hdf is an HDF file.*gdal_translate/);
  });

  test("a file that is gone, or was never there, is named", async () => {
    const folder = await writeFiles(oli([RED], [NIR], [CLEAR]));
    const [granule] = granulesIn(folder);
    rmSync(granule.assets.qa_pixel.href);
    await expect(open(granule)).rejects.toThrow(/QA_PIXEL.TIF cannot be read: there is no such file/);
    await expect(openFolder(folder)).rejects.toThrow(/has no file for qa_pixel/);
    await expect(openRaster({ href: folder })).rejects.toThrow(InputError);
  });

  test("a corrupt block fails where it is needed, and is not read under cloud or outside the region", async () => {
    const folder = await writeFiles(
      oli(times(768, RED), times(768, NIR), [...times(256, CLOUD), ...times(512, CLEAR)]),
    );
    const path = join(folder, `${OLI}_SR_B4.TIF`);
    const bytes = readFileSync(path);
    const offsets = bytes.readUInt32LE(entryOf(bytes, 324) + 8);
    for (const block of [0, 2]) {
      bytes[bytes.readUInt32LE(offsets + 4 * block) + 20] ^= 0xff;
    }
    writeFileSync(path, bytes);
    const reader = await openFolder(folder);
    expect(await ndviOf(reader)).toBeUndefined();
    const across = cropGrid(reader.grid, { column: 384, row: 0, width: 256, height: 1 });
    expect((await reader.observe(across, 0, Uint32Array.of(0, 128)))?.[127]).toBe(7778);
    await expect(ndviOf(reader, across)).rejects.toThrow(/SR_B4.TIF is damaged: block 2 is corrupt/);
  });

  test("a file that shrinks while it is open, and a shortage of file handles, are transient errors", async () => {
    const path = join(await writeFiles({ "a.tif": [1] }), "a.tif");
    const source = await openFileBytes(path, 8);
    truncateSync(path, 10);
    await expect(source.read([{ offset: 8, length: 50 }])).rejects.toThrow(TransientError);
    await source.close();
    for (const code of ["EMFILE", "EIO"]) {
      expect(fileFault(path, Object.assign(new Error(code), { code }))).toBeInstanceOf(TransientError);
    }
  });
});

testOnSharedData("NDVI agrees with USGS's own sr_ndvi on every clear pixel", async () => {
  let compared = 0;
  for (const granule of granulesIn(sharedPath("data/landsat-washington/six-band-scenes"))) {
    const raster = await openRaster({ href: granule.assets.cfmask.href.replace("cfmask", "sr_ndvi") });
    const theirs = await raster.readWindow(0, { column: 0, row: 0, width: 128, height: 128 });
    await raster.close();
    const ours = (await ndviOf(await open(granule))) ?? [];
    expect(ours.filter((value, at) => value !== null && Math.abs(value - theirs[at]) > 1)).toEqual([]);
    compared += ours.filter((value) => value !== null).length;
  }
  expect(compared).toBeGreaterThan(50_000);
});
