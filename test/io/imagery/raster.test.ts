import { readdirSync, readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError, TransientError } from "../../../src/core/errors.ts";
import { transformer, WGS84 } from "../../../src/core/geo/projection.ts";
import { type ByteRange, memoryBytes } from "../../../src/io/imagery/byte-source.ts";
import { type Raster, rasterOf } from "../../../src/io/imagery/raster.ts";
import { decodeLzw } from "../../../src/io/imagery/tiff/lzw.ts";
import { fixtureBytes, fixturePath, openFixture, openMemory, utmGrid, withTags, writeFiles } from "./scenes.ts";

const TAG = { width: 256, height: 257, compression: 259, offsets: 273, rowsPerStrip: 278, byteCounts: 279 };
const FIXTURES = readdirSync(fixturePath("")).flatMap((name) => (name.endsWith(".tif") ? [name.slice(0, -4)] : []));

const whole = async (raster: Raster, band = 0) => [
  ...(await raster.readWindow(band, { column: 0, row: 0, width: raster.width, height: raster.height })),
];

const image = (valueAt: (column: number, row: number) => number) =>
  Array.from({ length: 21 * 18 }, (_, at) => valueAt(at % 21, Math.floor(at / 21)));

/** The formula of fixtures/make.py. */
function pattern(type: string, band = 0, modulus = type.endsWith("int8") ? 251 : 65521) {
  const shift = type.startsWith("u") ? 0 : type === "int8" ? 125 : 32760;
  return image(
    (column, row) => ((column * 977 + row * 3001 + band * 50) % modulus) / (type[0] === "f" ? 8 : 1) - shift,
  );
}

describe("files that GDAL wrote", () => {
  test.each(FIXTURES.filter((name) => /^[a-z]+\d+-\d-/.test(name)))("%s is read exactly", async (name) => {
    const [type, bands] = name.split("-");
    const raster = await openFixture(name);
    expect(raster.bandCount).toBe(Number(bands));
    expect(raster.grid).toMatchObject(utmGrid(21, 18));
    for (let band = 0; band < raster.bandCount; band++) {
      expect(await whole(raster, band)).toEqual(pattern(type, band));
    }
  });

  test("samples of 12 bits and half floats are unpacked", async () => {
    expect(await whole(await openFixture("twelve-bits"))).toEqual(pattern("uint16", 0, 4093));
    expect(await whole(await openFixture("half-floats"))).toEqual(
      pattern("uint16", 0, 2039).map((at) => (at - 1000) / 8),
    );
  });

  test("LZW is read through every width of code", async () => {
    expect(await whole(await openFixture("long-lzw"))).toEqual(Array.from({ length: 6000 }, (_, at) => at ** 2 % 251));
  });

  test.each(["jpeg-rgb", "jpeg-ycbcr"])("%s comes out as red, green and blue", async (name) => {
    const raster = await openFixture(name);
    for (const [band, [base, slope]] of [
      [150, 2],
      [70, 2],
      [100, -2],
    ].entries()) {
      const expected = image((column, row) => base + slope * (column + row));
      const errors = (await whole(raster, band)).map((value, at) => Math.abs(value - expected[at]));
      expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(3);
    }
  });

  test("a file with overviews is read at full resolution, and has no mask", async () => {
    const raster = await openFixture("overviews");
    expect(raster.grid).toMatchObject(utmGrid(168, 144));
    expect([...(await raster.readWindow(0, { column: 147, row: 126, width: 21, height: 18 }))]).toEqual(
      pattern("uint8", 0, 2),
    );
    expect(await raster.mask()).toBeUndefined();
  });

  test.each([
    ["sparse-nan", Number.NaN],
    ["lerc-nan", Number.NaN],
    ["minus-infinity", -Infinity],
    ["lowest-float", Math.fround(-3.4e38)],
  ])("in %s, absent pixels hold the nodata value and never 0", async (name, noData) => {
    const raster = await openFixture(name);
    expect(raster.noData).toBe(noData);
    const known = [Math.fround(0.2), noData, Math.fround(0.6)];
    expect(await whole(raster)).toEqual(image((column, row) => (row === 0 && column < 3 ? known[column] : noData)));
  });

  const places: Record<string, [number, number]> = JSON.parse(readFileSync(fixturePath("places.json"), "utf8"));
  test.each(Object.entries(places))(
    "the projection %s puts a file within 5 m of where GDAL does",
    async (name, place) => {
      const { grid, whyNoGrid } = await openFixture(`crs-${name}`);
      expect(whyNoGrid).toBeUndefined();
      const [longitude, latitude] = grid ? transformer(grid.crs, WGS84)([grid.left, grid.top]) : [0, 0];
      expect(Math.hypot(longitude - place[0], latitude - place[1]) * 111_000).toBeLessThan(5);
      expect(grid?.crs.geoKeys?.directory[0]).toBe(1);
    },
  );

  test("a file anchored at pixel centres has the same corner as one anchored at corners", async () => {
    expect((await openFixture("point")).grid).toMatchObject({ left: 491985, top: -683685 });
  });

  test.each([
    ["rotated", /band.tif is rotated.*gdalwarp/],
    ["south-up", /band.tif is mirrored.*gdalwarp/],
    ["no-projection", /band.tif names no projection/],
    ["south-facing", /or one that is not supported/],
    ["oblique-mercator", /or one that is not supported/],
    ["no-georeferencing", /band.tif has no georeferencing/],
  ])("%s has pixels but no grid, and says why", async (name, reason) => {
    const raster = await openFixture(name);
    expect(raster.grid).toBeUndefined();
    expect(raster.whyNoGrid).toMatch(reason);
    expect(await whole(raster)).toEqual([0, 977 % 251, 3001 % 251, 3978 % 251]);
  });
});

describe("windows", () => {
  test("any window gives the image's pixels, and 0 past its edges if it has no nodata value", async () => {
    const rasters = await Promise.all(["uint16-1-deflate", "uint16-4-planar", "uint16-1-plain"].map(openFixture));
    const values = pattern("uint16");
    const corner = fc.constantFrom(-20, -3, 0, 0, 5, 7, 16, 20, 40);
    const side = fc.constantFrom(1, 2, 7, 16, 21, 30);
    const windows = fc.record({ column: corner, row: corner, width: side, height: side });
    const reads = fc.asyncProperty(fc.constantFrom(...rasters), windows, async (raster, window) => {
      const expected = Array.from({ length: window.width * window.height }, (_, at) => {
        const [column, row] = [window.column + (at % window.width), window.row + Math.floor(at / window.width)];
        return column >= 0 && column < 21 && row >= 0 && row < 18 ? values[row * 21 + column] : 0;
      });
      const samples = await raster.readWindow(0, window);
      expect(samples.join()).toBe(expected.join());
      samples.fill(1);
    });
    await fc.assert(reads, { seed: 1, numRuns: 600 });
  });

  test("past the edge lies the nodata value", async () => {
    const raster = await openFixture("sparse-nan");
    const pixels = await raster.readWindow(0, { column: -1, row: 0, width: 2, height: 1 });
    expect([...pixels]).toEqual([Number.NaN, Math.fround(0.2)]);
  });

  test("a fractional window and a band that is not there are refused", async () => {
    const raster = await openFixture("uint16-1-plain");
    await expect(raster.readWindow(0, { column: 0.5, row: 0, width: 2, height: 2 })).rejects.toThrow(/whole pixels/);
    await expect(whole(raster, 1)).rejects.toThrow(/band.tif has no band 2: it has 1/);
  });
});

describe("requests", () => {
  async function watched(bytes: Uint8Array) {
    const source = memoryBytes("band.tif", bytes);
    const calls: ByteRange[][] = [];
    const read = (ranges: ByteRange[]) => {
      calls.push(ranges);
      return source.read(ranges);
    };
    return { calls, raster: await rasterOf({ ...source, head: bytes.subarray(0, 1024), read }) };
  }

  test("a window's blocks are asked for in one call, and only once", async () => {
    const values = Array.from({ length: 768 * 512 }, (_, at) => (at * at) % 251);
    const folder = await writeFiles({ "a.tif": { values, type: "uint8", grid: utmGrid(768, 512) } });
    const { calls, raster } = await watched(readFileSync(`${folder}/a.tif`));
    expect(calls).toHaveLength(1);
    await raster.readWindow(0, { column: 200, row: 200, width: 256, height: 256 });
    await raster.readWindow(0, { column: 456, row: 200, width: 256, height: 256 });
    expect(calls.slice(1).map((ranges) => ranges.length)).toEqual([4, 2]);
  });

  test("one row of a band that is a single uncompressed strip does not cost the whole band", async () => {
    const header = fixtureBytes("uint16-1-plain");
    const pixels = Uint16Array.from({ length: 1000 * 1000 }, (_, at) => at / 1000);
    const tags = { [TAG.width]: 1000, [TAG.height]: 1000, [TAG.rowsPerStrip]: 1000 };
    const placed = withTags(header, { ...tags, [TAG.offsets]: header.length, [TAG.byteCounts]: 2e6 });
    const { calls, raster } = await watched(Buffer.concat([placed, new Uint8Array(pixels.buffer)]));
    expect([...(await raster.readWindow(0, { column: 5, row: 998, width: 1, height: 2 }))]).toEqual([998, 999]);
    expect(calls.at(-1)?.[0].length).toBeLessThan(300_000);
  });

  test("a source's transient error stays one", async () => {
    const source = memoryBytes("band.tif", fixtureBytes("uint16-1-plain"));
    const read = () => Promise.reject(new TransientError("busy"));
    await expect(rasterOf({ ...source, head: source.head.subarray(0, 16), read })).rejects.toThrow(TransientError);
  });
});

describe("bad files", () => {
  test.each([
    ["\n <!DOCTYPE html><html>", /HTML or XML page/],
    ['{"error": 403}', /JSON/],
    ["", /is empty/],
    ["\x0e\x03\x13\x01", /HDF.*gdal_translate/],
    ["\x89HDF\r\n", /HDF.*gdal_translate/],
    ["\0\0\0\x0cjP  \r\n", /JPEG 2000.*gdal_translate/],
    ["\0\0\0\0\0\0", /zeros/],
    ["II*\0\x08", /truncated/],
    ["Illness", /not a TIFF/],
  ])("%j is named for what it is", async (text, cause) => {
    await expect(openMemory(Buffer.from(text, "latin1"))).rejects.toThrow(cause);
  });

  test.each(["uint16-1-plain", "uint16-1-deflate", "int16-1-lzw"])("%s is refused wherever it is cut", async (name) => {
    const bytes = fixtureBytes(name);
    for (let size = bytes.length - 1; size >= 4; size -= 13) {
      await expect(openMemory(bytes.subarray(0, size))).rejects.toThrow(/band.tif is truncated/);
    }
  });

  test("LZMA is refused by name", async () => {
    await expect(openFixture("lzma")).rejects.toThrow(/LZMA compression.*gdal_translate/);
  });

  test("blocks that claim to be enormous are refused on opening", async () => {
    const tags = { [TAG.width]: 1e6, [TAG.height]: 1e6, [TAG.rowsPerStrip]: 1e6, [TAG.compression]: 8 };
    await expect(openMemory(withTags(fixtureBytes("uint16-1-plain"), tags))).rejects.toThrow(/limit of 256 MB/);
  });

  function withBlock(block: Uint8Array, compression: number) {
    const header = fixtureBytes("uint16-1-plain");
    const tags = { [TAG.compression]: compression, [TAG.offsets]: header.length, [TAG.byteCounts]: block.length };
    return openMemory(Buffer.concat([withTags(header, tags), block]));
  }

  test("a block that inflates to far more than its size is refused", async () => {
    await expect(whole(await withBlock(deflateSync(Buffer.alloc(2e7)), 8))).rejects.toThrow(/block 0.*far more/);
  });

  test.each([1, 5, 8, 32773, 34887, 50000])("a short block under compression %i is never padded", async (code) => {
    await expect(whole(await withBlock(deflateSync(Buffer.alloc(100)), code))).rejects.toThrow(/block 0 is corrupt/);
  });

  test("LZW that fills all 4096 entries of its table before clearing it is read", () => {
    const literals = Array.from({ length: 3900 }, (_, at) => at % 256);
    const widthOf = (at: number) => Math.min(12, Math.floor(Math.log2(258 + at)) + 1);
    const codes = [...literals, 4095, 257].map((code, at) => code.toString(2).padStart(widthOf(at), "0"));
    const bytes = `100000000${codes.join("")}0000000`.match(/.{8}/g)?.map((byte) => Number.parseInt(byte, 2)) ?? [];
    const lastEntry = literals.slice(4095 - 258, 4095 - 256);
    expect([...decodeLzw(Uint8Array.from(bytes), 5000)]).toEqual([...literals, ...lastEntry]);
  });

  test("a file with any bytes changed is read, or refused with an input error that names it", async () => {
    const files = FIXTURES.filter((name) => !name.startsWith("warp")).map(fixtureBytes);
    const changes = fc.array(fc.tuple(fc.nat(1200), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const outcomes = { read: 0, refused: 0 };
    const survives = fc.asyncProperty(fc.nat(files.length - 1), changes, async (file, changed) => {
      const bytes = Buffer.from(files[file]);
      for (const [at, value] of changed) {
        bytes[at % bytes.length] = value;
      }
      try {
        const raster = await openMemory(bytes);
        await raster.readWindow(0, { column: 0, row: 0, width: 21, height: 18 });
        await raster.mask();
        outcomes.read++;
      } catch (thrown) {
        expect(thrown).toBeInstanceOf(InputError);
        expect(String(thrown)).toContain("band.tif ");
        outcomes.refused++;
      }
    });
    await fc.assert(survives, { seed: 2, numRuns: 1000, unbiased: true });
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(200);
  });
});
