/** For each parser: sound inputs to damage, the call that reads one, and the error with which it may refuse. */
import { readdirSync, readFileSync } from "node:fs";
import { unzipSync, zipSync } from "fflate";

const built = (path) => import(new URL(`../../dist/src/${path}.js`, import.meta.url).href);
const fixture = (path) => readFileSync(new URL(`../${path}`, import.meta.url));
const { InputError } = await built("core/errors");

const NO_DATA = -32_768;
const TILE = Int16Array.from({ length: 400 }, (_, at) => (at % 23 < 5 ? NO_DATA : 17 * at));
const MASKS = [0, 300].map((zone) => ({ zone, runs: Uint32Array.of(3, 150, 200, 190) }));

async function storedForm(module, write, read) {
  const codec = await built(module);
  return { samples: [write(codec)], parse: (bytes) => read(codec, bytes), refusal: RangeError };
}

async function boundaries(samples, wrap = (bytes) => bytes) {
  const { parseBoundary } = await built("io/boundary/read");
  return { samples, parse: (bytes, sample) => parseBoundary("farm.x", wrap(bytes, sample)), refusal: InputError };
}

export const TARGETS = {
  async "file names"() {
    const [{ groupFiles }, { PRODUCTS }] = [await built("core/products/names"), await built("core/products/table")];
    const names = [
      "/a/LC08_L2SP_199027_20240612_20240612_02_T1_SR_B4.TIF",
      "/a/LE70460272002172EDC00_cfmask.tif",
      "s3://b/MCD43A4.A2014001.h27v07.061.2021246101234_B01.TIF",
      "https://example.org/MOD13Q1.061__250m_16_days_NDVI_doy2014001_aid0001.tif?a=%20",
    ];
    const parse = (bytes) => groupFiles([{ href: bytes.toString() }], PRODUCTS);
    return { samples: names.map((name) => Buffer.from(name)), parse };
  },

  async TIFFs() {
    const [{ rasterOf }, { memoryBytes }] = [await built("io/imagery/raster"), await built("io/imagery/byte-source")];
    const files = readdirSync(new URL("../io/imagery/fixtures", import.meta.url)).sort();
    async function parse(bytes) {
      const raster = await rasterOf(memoryBytes("band.tif", bytes));
      await raster.readWindow(0, { column: 0, row: 0, width: 21, height: 18 });
      await raster.mask();
    }
    const samples = files.filter((name) => /^(?!crs|warp).*\.tif$/.test(name));
    return { samples: samples.map((name) => fixture(`io/imagery/fixtures/${name}`)), parse, refusal: InputError };
  },

  tiles: () =>
    storedForm(
      "core/raster/tile-codec",
      (codec) => codec.encodeTile(TILE),
      (codec, bytes) => codec.decodeTile(bytes, new Int16Array(TILE.length)),
    ),

  "infrared records": () =>
    storedForm(
      "core/raster/infrared-codec",
      (codec) => codec.encodeInfrared({ index: "nbr", nir: new Uint8Array(340).fill(76), swir: new Uint8Array(340) }),
      (codec, bytes) => codec.decodeInfrared(bytes, MASKS[0].runs, { swir: TILE.slice(), nir: TILE.slice() }),
    ),

  masks: () =>
    storedForm(
      "core/raster/zone-masks",
      (codec) => codec.encodeZoneMasks(MASKS),
      (codec, bytes) => codec.decodeZoneMasks(bytes),
    ),

  summaries: () =>
    storedForm(
      "core/weekly/summary",
      (codec) => codec.summarizeTileWeek({ composite: TILE.map((value) => value % 50) }, MASKS),
      (codec, bytes) => [...codec.decodeSummaries(bytes)],
    ),

  ledgers() {
    const days = { started: 19_000, confirmed: 19_016, ended: 19_200, lastSeen: 19_200 };
    const event = { pixel: 700, loss: 1, ...days, recovered: 1, before: 8000, after: 3000, steadiness: 90 };
    const ledger = { settledBefore: 2700, events: [event, event], calendar: new Map([[2714, [19_000, 19_002]]]) };
    return storedForm(
      "core/alerts/patch/ledger",
      (codec) => codec.encodeLedger(ledger),
      (codec, bytes) => codec.decodeLedger(bytes),
    );
  },

  cells() {
    const cells = Array.from({ length: 60 }, (_, at) => ({ pixel: at + 250 * (at >> 3), started: 19_000 + (at >> 4) }));
    return storedForm(
      "core/alerts/patch/cells",
      (codec) => codec.encodeCells(cells),
      (codec, bytes) => codec.decodeCells(bytes),
    );
  },

  /** A record has a checksum, so unlike the forms inside it, it must never be misread. */
  async packs() {
    const { PackWriter, readSlice } = await built("platform/store/pack");
    const payload = Buffer.from(TILE.buffer, 0, 40);
    const samples = [];
    const writer = new PackWriter({ put: async (_, chunks) => samples.push(Buffer.concat(chunks)) }, "");
    const slice = await writer.add(payload);
    await writer.flush();
    async function parse(bytes) {
      const get = async (_, { offset, length }) => Buffer.concat([bytes], offset + length).subarray(offset);
      const read = await readSlice({ get }, slice).catch((error) => {
        throw /^The stored file/.test(error.message) ? new RangeError(error.message) : error;
      });
      if (!payload.equals(read)) {
        throw new Error("A damaged record was misread.");
      }
    }
    return { samples, parse, refusal: RangeError };
  },

  "boundaries as text": () =>
    boundaries([
      fixture("io/boundary/fixtures/farm.geojson"),
      fixture("io/boundary/fixtures/farm.kml"),
      Buffer.from("SRID=4326;MULTISURFACE(((0 0,1 0,1 1)),CURVEPOLYGON(CIRCULARSTRING(0 0,1 1,2 0)))"),
    ]),

  "zip archives": () => boundaries([fixture("io/boundary/fixtures/farm-osgb.zip")]),

  shapefiles() {
    const parts = unzipSync(fixture("io/boundary/fixtures/farm-osgb.zip"));
    const names = ["shp", "shx", "dbf", "prj"].map((ending) => `farm.${ending}`);
    const samples = names.map((name) => parts[name]);
    return boundaries(samples, (bytes, sample) => zipSync({ ...parts, [names[sample]]: bytes }, { level: 0 }));
  },

  GeoPackages: () => boundaries([unzipSync(fixture("io/boundary/fixtures/farm-gpkg.zip"))["farm.gpkg"]]),

  async tables() {
    const { parseTable } = await built("io/table/read");
    const texts = [
      'id,date,ndvi\r\n"North, ""upper""",2024-01-05,0.81\r\nb,2024-01-21,\r\nb,2024-02-06,-1.2e-1\r\n',
      "\ufeffsep=;\nid;Datum;NDVI\nä;05.01.2024;0,81\nä;21.01.2024;0,7\n",
    ];
    const samples = [...texts.map((text) => Buffer.from(text)), Buffer.from("\ufeffid\tndvi\na\t0.5\n", "utf16le")];
    return { samples, parse: (bytes) => parseTable(bytes, "series.csv"), refusal: InputError };
  },
};
