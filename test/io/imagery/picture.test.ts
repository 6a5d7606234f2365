import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import fc from "fast-check";
import { encode } from "jpeg-js";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { InputError } from "../../../src/core/errors.ts";
import { decodePicture, readPicture } from "../../../src/io/imagery/picture.ts";

const fixture = (name: string) => join(import.meta.dirname, "pictures", name);
const answers: Record<string, { width: number; bands: string[] }> = JSON.parse(
  readFileSync(fixture("answers.json"), "utf8"),
);

function pngOf(width: number, height: number, depth: number, colourType: number, rows: Uint8Array) {
  const chunk = (type: string, data: Uint8Array) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, colourType, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const chunks = [chunk("IHDR", header), chunk("IDAT", deflateSync(rows)), chunk("IEND", Buffer.alloc(0))];
  return Buffer.concat([Buffer.from("89504e470d0a1a0a", "hex"), ...chunks]);
}

test.each(Object.keys(answers))("%s is read as Pillow reads it", async (name) => {
  const { width, bands } = await readPicture(fixture(name));
  expect([width, bands.length]).toEqual([answers[name].width, answers[name].bands.length]);
  const expected = Buffer.from(answers[name].bands.join(""), "hex");
  const gaps = bands.flatMap((band) => [...band]).map((value, at) => Math.abs(value - expected[at]));
  expect(gaps).toHaveLength(expected.length);
  expect(Math.max(...gaps)).toBeLessThanOrEqual(name.endsWith(".png") ? 0 : 2);
});

test("a PNG of 16 bits keeps them all, and bytes after its end are passed over", async () => {
  const bytes = pngOf(2, 1, 16, 0, Uint8Array.of(0, 0x01, 0x02, 0xff, 0xfe));
  expect(await decodePicture("a.png", Buffer.concat([bytes, Buffer.from("more")]))).toEqual({
    width: 2,
    height: 1,
    bands: [Uint16Array.of(258, 65_534)],
    white: 65_535,
  });
});

test("only wholly transparent pixels are marked", async () => {
  const png = new PNG({ width: 3, height: 1 });
  png.data.set([1, 2, 3, 0, 4, 5, 6, 1, 7, 8, 9, 255]);
  expect((await decodePicture("a.png", PNG.sync.write(png))).transparent).toEqual(Uint8Array.of(1, 0, 0));
});

test("a file that is cut short, too large or no picture is refused, by name and with the cause", async () => {
  const noise = Buffer.from(Array.from({ length: 64 * 64 * 4 }, (_, at) => (at * at) % 251));
  const jpeg = encode({ width: 64, height: 64, data: noise }, 90).data;
  const refusals: [Uint8Array, RegExp][] = [
    [jpeg.subarray(0, jpeg.length / 2), /^a is truncated/],
    [Buffer.concat([jpeg.subarray(0, jpeg.length / 2), jpeg.subarray(-2)]), /^a is damaged: .*premature end/],
    [jpeg.subarray(0, 100), /^a is truncated/],
    [readFileSync(fixture("colour.png")).subarray(0, 60), /^a is truncated/],
    [pngOf(2, 2, 8, 0, Uint8Array.of(0, 1, 2)), /^a is damaged: it has fewer rows/],
    [pngOf(2, 2, 8, 0, new Uint8Array(1e6)), /^a is damaged/],
    [pngOf(50_000, 50_000, 8, 0, Uint8Array.of(0)), /^a has 50000 x 50000 pixels.*gdal_translate/],
    [Buffer.from("<html>"), /^a is not a PNG or JPEG/],
    [Buffer.alloc(0), /^a is empty/],
  ];
  for (const [bytes, message] of refusals) {
    await expect(decodePicture("a", bytes)).rejects.toThrow(message);
  }
  await expect(readPicture(fixture("absent.png"))).rejects.toThrow(/no such file/);
});

test("a changed byte gives a picture or an input error, and leaves the exit status alone", async () => {
  const names = fc.constantFrom("progressive.jpg", "orientation-6.jpg", "palette-4-bit.png");
  const property = fc.asyncProperty(names, fc.nat(), fc.nat(255), async (name, at, value) => {
    const bytes = readFileSync(fixture(name));
    bytes[at % bytes.length] = value;
    await decodePicture(name, bytes).then(
      ({ width, height, bands }) => expect(bands[0]).toHaveLength(width * height),
      (error) => expect(error).toBeInstanceOf(InputError),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(process.exitCode ?? 0).toBe(0);
});
