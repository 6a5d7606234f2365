import { readFileSync } from "node:fs";
import { basename } from "node:path";
import fc from "fast-check";
import { fromArrayBuffer } from "geotiff";
import proj4 from "proj4";
import { expect, test } from "vitest";
import { addDays, dayFromNumber, dayNumber } from "../../../src/core/week.ts";
import { guideTo } from "../../../src/features/demo/commands/guide.ts";
import { planSimulation } from "../../../src/features/demo/simulation/plan.ts";
import { coverSamples } from "../../../src/features/demo/simulation/samples.ts";
import { sceneAt, sceneName, truthAt, writeScene } from "../../../src/features/demo/simulation/scene.ts";
import { scarOf, sitesOf } from "../../../src/features/demo/simulation/setting.ts";
import { FLAT_BOX, FLAT_GRID, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";

const SMALL = { seed: 1, lastDay: "2026-10-18", width: 300, height: 48 };
const small = planSimulation(SMALL);
const anyLastDay = fc.integer({ min: dayNumber("2026-01-01"), max: dayNumber("2029-12-31") }).map(dayFromNumber);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const eventOf = (simulation, kind) => simulation.events.find((event) => event.kind === kind);
const toUtm = proj4("WGS84", "EPSG:32631").forward;

function pixelAt({ grid }, point) {
  const [x, y] = toUtm(point);
  return Math.floor((grid.top - y) / 30) * grid.width + Math.floor((x - grid.left) / 30);
}

/** Each pixel's median NDVI, or other measure, over the clear views of the passes in some days from `first`. */
function composite(simulation, first, length, pixels, measure = "ndvi") {
  const truths = Array.from({ length: length / 8 }, (_, pass) => truthAt(simulation, addDays(first, 8 * pass)));
  return pixels.map((at) => {
    const seen = truths.filter(({ clear }) => clear[at]).map((truth) => truth[measure][at]);
    return seen.sort((one, other) => one - other)[seen.length >> 1];
  });
}

async function readBand(path) {
  const image = await (await fromArrayBuffer(Uint8Array.from(readFileSync(path)).buffer)).getImage();
  return { image, numbers: (await image.readRasters())[0] };
}

test("a scene is seven Collection 2 files, which hold its truth", async () => {
  const day = small.days.find((one) => Math.abs(mean(truthAt(small, one).clear) - 0.5) < 0.25);
  const paths = await writeScene(small, day, scratchFolder());
  const name = `LC0[89]_L2SP_199027_${day.replaceAll("-", "")}_\\d{8}_02_T1_`;
  const endings = paths.map((path) => basename(path).replace(new RegExp(name), ""));
  expect(endings).toEqual([
    "SR_B2.TIF",
    "SR_B3.TIF",
    "SR_B4.TIF",
    "SR_B5.TIF",
    "SR_B6.TIF",
    "SR_B7.TIF",
    "QA_PIXEL.TIF",
  ]);
  const [red, nir, , swir2, qa] = await Promise.all(paths.slice(2).map(readBand));
  expect(red.image.getGeoKeys()).toMatchObject({ GTRasterTypeGeoKey: 2, ProjectedCSTypeGeoKey: 32631 });
  expect(new Set(qa.numbers)).toEqual(new Set([21824, 21952, 21762, 22280, 23888]));
  const truth = truthAt(small, day);
  const wrong = [...qa.numbers].filter((bits, at) => {
    const [visible, infrared, shortWave] = [red, nir, swir2].map(({ numbers }) => numbers[at] * 2.75e-5 - 0.2);
    const clear = (bits & 0b1011_1111) === 0 && visible > 0 && infrared > 0;
    return (
      truth.clear[at] !== Number(clear) ||
      truth.ndvi[at] !== (infrared - visible) / (infrared + visible) ||
      truth.nir[at] !== infrared ||
      truth.nbr[at] !== (infrared - shortWave) / (infrared + shortWave)
    );
  });
  expect(wrong).toEqual([]);
});

test("the satellites take turns, and Landsat 9 does not fly before its launch", () => {
  const pair = (day) => [day, addDays(day, 8)].map((one) => sceneName(one).slice(0, 4)).sort();
  expect([pair("2024-06-01"), pair("2019-06-01")]).toEqual([
    ["LC08", "LC09"],
    ["LC08", "LC08"],
  ]);
});

test("the pixels depend on the seed and the day, and not on what was made before", () => {
  const red = (simulation) => Buffer.from(sceneAt(simulation, "2024-06-01").red.buffer);
  const first = red(small);
  expect(red(planSimulation({ ...SMALL, seed: 2 })).equals(first)).toBe(false);
  expect(red(structuredClone(small)).equals(first)).toBe(true);
});

test("whenever the archive ends, events have history before them and time after", () => {
  fc.assert(
    fc.property(anyLastDay, (lastDay) => {
      const { days, laterDays, events } = planSimulation({ ...SMALL, lastDay });
      expect([days.at(-1), events.length, events[3].kind]).toEqual([lastDay, 4, "fresh-clearing"]);
      expect(dayNumber(events[0].day) - dayNumber(days[0])).toBeGreaterThanOrEqual(2.5 * 365);
      expect(dayNumber(lastDay) - dayNumber(events[2].day)).toBeGreaterThanOrEqual(120);
      expect(lastDay < events[3].day && events[3].day < laterDays[0]).toBe(true);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("in any season, each loss is in plain view in the four passes that follow it", () => {
  fc.assert(
    fc.property(fc.integer(), anyLastDay, (seed, lastDay) => {
      const simulation = planSimulation({ ...SMALL, seed, lastDay });
      for (const { day, point } of simulation.events.filter(({ kind }) => kind !== "drought")) {
        const at = pixelAt(simulation, point);
        const passes = [...simulation.days, ...simulation.laterDays].filter((pass) => pass >= day).slice(0, 4);
        const after = passes.map((pass) => truthAt(simulation, pass));
        expect(after.map(({ clear }) => clear[at])).toEqual([1, 1, 1, 1]);
        const [before] = composite(simulation, addDays(day, -96), 96, [at], "nbr");
        expect(before - Math.max(...after.map(({ nbr }) => nbr[at]))).toBeGreaterThan(0.2);
      }
    }),
    { seed: 1, numRuns: 2 },
  );
});

test("the clear-cut crosses a tile border, and has the area that is stated", () => {
  const { day, hectares } = eventOf(small, "clear-cut");
  const near = Array.from({ length: 300 * 26 }, (_, at) => at).filter((at) => Math.abs((at % 300) - 256) < 12);
  const [before, after] = [addDays(day, -365), day].map((first) => composite(small, first, 48, near, "nbr"));
  const lost = near.filter((_, index) => before[index] > 0.55 && before[index] - after[index] > 0.2);
  expect(lost.length * 0.09).toBeCloseTo(hectares, 1);
  expect(mean(lost.map((at) => Number(at % 300 < 256)))).toBeCloseTo(0.5, 0.5);
});

test("the burn grows back, as in Quebec, where NDVI gains 0.16 in two summers", () => {
  const { day, point } = eventOf(small, "burn");
  const [fresh, old] = [64, 794].map((age) => composite(small, addDays(day, age), 64, [pixelAt(small, point)])[0]);
  expect(old - fresh).toBeGreaterThan(0.1);
});

test("each cover has its own year, and the drought strikes grass and spares conifers", () => {
  const simulation = planSimulation({ ...SMALL, width: 160, height: 160 });
  const samples = coverSamples(simulation, 120);
  const ndvi = (label, first) => {
    const pixels = samples.filter((sample) => sample.label === label).map(({ point }) => pixelAt(simulation, point));
    // A whole scene can be 0.03 off, so the six passes of one composite are too few.
    const views = [0, 2, 4, 6].flatMap((later) => composite(simulation, addDays(first, later), 48, pixels));
    return mean(views.filter(Number.isFinite));
  };
  expect(new Set(samples.map(({ point }) => point.join())).size).toBe(120);
  expect(new Set(samples.map(({ label }) => label)).size).toBe(6);
  expect(ndvi("broadleaf", "2024-07-10") - ndvi("broadleaf", "2024-01-10")).toBeGreaterThan(0.3);
  expect(ndvi("conifer", "2024-01-10")).toBeGreaterThan(0.7);
  expect(eventOf(simulation, "drought").day).toBe("2025-06-25");
  expect(ndvi("pasture", "2024-07-20") - ndvi("pasture", "2025-07-20")).toBeGreaterThan(0.15);
  expect(ndvi("conifer", "2024-07-20") - ndvi("conifer", "2025-07-20")).toBeLessThan(0.05);
});

const roomy = planSimulation({ ...SMALL, width: 400, height: 256 });

/** How the mean of a scar differs, `age` days after its event, from the same season before it. */
function changeOf(kind, age, length = 32) {
  const site = sitesOf(roomy).find((one) => one.kind === kind) ?? expect.unreachable();
  const pixels = [...scarOf(roomy, site).keys()];
  const first = addDays(eventOf(roomy, kind).day, age);
  const [before, after] = [addDays(first, -730), first].map((day) => {
    const truths = Array.from({ length: length / 8 }, (_, pass) => truthAt(roomy, addDays(day, 8 * pass)));
    const meanOf = (measure) =>
      mean(truths.flatMap((truth) => pixels.flatMap((at) => (truth.clear[at] ? truth[measure][at] : []))));
    return { ndvi: meanOf("ndvi"), nbr: meanOf("nbr"), nir: meanOf("nir") };
  });
  return { ndvi: after.ndvi - before.ndvi, nbr: after.nbr - before.nbr, nir: after.nir - before.nir, after };
}

function expectBetween(value, low, high) {
  expect(value).toBeGreaterThan(low);
  expect(value).toBeLessThan(high);
}

// The bounds are the 10th and 90th percentiles of the changes at Quebec's inventory points, to two decimals.
test.each([
  ["burn", 80, { ndvi: [-0.42, -0.06], nbr: [-0.83, -0.14], nir: [-0.13, 0] }],
  ["fresh-clearing", 250, { ndvi: [-0.37, -0.03], nbr: [-0.58, -0.08], nir: [-0.02, 0.1] }],
  ["drought-clearing", 365, { ndvi: [-0.37, -0.03], nbr: [-0.58, -0.08], nir: [-0.02, 0.1] }],
  ["dieback", 270, { ndvi: [-0.16, 0.02], nbr: [-0.28, -0.05], nir: [-0.06, 0.03] }],
])("the %s is as large as real ones, %i days on", (kind, age, bounds) => {
  const change = changeOf(kind, age);
  for (const [measure, [low, high]] of Object.entries(bounds)) {
    expectBetween(change[measure], low, high);
  }
});

test("the clear-cut is like the deepest fifth of Quebec's, which lose 0.40 of NDVI and 0.54 of NBR", () => {
  expect(changeOf("clear-cut", 120)).toMatchObject({ ndvi: expect.closeTo(-0.4, 1), nbr: expect.closeTo(-0.54, 1) });
});

test("one clearing deepens in steps, to Lábrea's 0.67, 0.60 and 0.35", () => {
  const steps = [0, 32, 66].map((age) => changeOf("stepped-clearing", age).after.ndvi);
  expect(steps).toEqual([0.67, 0.6, 0.35].map((ndvi) => expect.closeTo(ndvi, 1)));
});

test("one clearing regains its NDVI within five months, and not its NBR", () => {
  expect(changeOf("greening-clearing", 0).ndvi).toBeLessThan(-0.2);
  const { ndvi, nbr } = changeOf("greening-clearing", 130);
  expect(Math.abs(ndvi)).toBeLessThan(0.05);
  expect(nbr).toBeLessThan(-0.12);
});

test("the dieback takes a year, with no sudden step", () => {
  const falls = [0, ...[60, 160, 260, 360].map((age) => -changeOf("dieback", age, 48).nbr)];
  for (const [at, fall] of falls.slice(1).entries()) {
    expectBetween(fall - falls[at], 0.02, 0.12);
  }
});

test("no two scars overlap, and one begins in the drought", () => {
  fc.assert(
    fc.property(fc.integer({ min: 400, max: 2000 }), fc.integer({ min: 256, max: 2000 }), (width, height) => {
      const setting = { seed: 1, width, height };
      const scars = sitesOf(setting).map((site) => [...scarOf(setting, site).keys()]);
      expect([scars.length, new Set(scars.flat()).size]).toEqual([7, scars.flat().length]);
    }),
    { seed: 1, numRuns: 20 },
  );
  expect(["drought", "drought-clearing"].map((kind) => eventOf(roomy, kind).day)).toEqual(["2025-06-25", "2025-07-25"]);
});

test("standing forest is as noisy as in real Landsat, whose summer NDVI varies by 0.036 in Washington", () => {
  const at = pixelAt(small, eventOf(small, "fresh-clearing").point);
  const truths = Array.from({ length: 90 }, (_, day) => truthAt(small, addDays("2024-06-15", day)));
  const seen = truths.filter(({ clear }) => clear[at]).map(({ ndvi }) => ndvi[at]);
  expectBetween(Math.sqrt(mean(seen.map((ndvi) => (ndvi - mean(seen)) ** 2))), 0.026, 0.046);
});

test("many fields, and not all, grow another crop than the year before", () => {
  const simulation = planSimulation({ ...SMALL, width: 160, height: 160 });
  const fields = coverSamples(simulation, 600).filter(({ label }) => label === "cropland");
  const pixels = fields.map(({ point }) => pixelAt(simulation, point));
  const [first, second] = ["2023-04-01", "2024-04-01"].map((day) => composite(simulation, day, 48, pixels));
  expectBetween(mean(first.map((ndvi, at) => Number(Math.abs(ndvi - second[at]) > 0.25))), 0.15, 0.55);
});

test("the guide tells the user of each event, with its date, size and zone", () => {
  const lines = guideTo(planSimulation({ seed: 1, lastDay: SMALL.lastDay }));
  expect(lines.filter((line) => /^ +\d+ \w+ 202\d: /.test(line))).toHaveLength(8);
  expect(lines).toContainEqual(expect.stringMatching(/18 Apr 2026: [\d.]+ ha of forest in Heath Wood burns/));
});

test("the zones add up to the region, which is the image less a quarter of a pixel all round", () => {
  const area = ([[ring]]) => {
    const points = ring.map((point) => toUtm(point));
    return points.slice(1).reduce((sum, [x, y], at) => sum + ((points[at][0] - x) * (points[at][1] + y)) / 2, 0) / 900;
  };
  expect(area(small.boundary.shape)).toBeCloseTo(299.5 * 47.5, 0);
  expect(6 * mean(small.boundary.zones.map(({ shape }) => area(shape)))).toBeCloseTo(299.5 * 47.5, 0);
});

test("an image too small for the events is refused", () => {
  expect(() => planSimulation({ ...SMALL, height: 8 })).toThrow("at least 64 x 32 pixels");
});

test("a flat scene holds the numbers given, inside its box", async () => {
  const paths = await writeFlatScene(scratchFolder(), {
    name: "s",
    red: 9091,
    nir: (column, row) => 10 * row + column,
  });
  const bands = await Promise.all(paths.map(readBand));
  expect(bands.map(({ numbers }) => numbers[10])).toEqual([9091, 12, 21824]);
  const [[west, south], [east, north]] = [FLAT_BOX.slice(0, 2), FLAT_BOX.slice(2)].map((corner) => toUtm(corner));
  const { left, top } = FLAT_GRID;
  expect(Math.min(left - west, east - left - 240, north - top, top - 240 - south)).toBeGreaterThan(0);
});
