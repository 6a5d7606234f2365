import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { addDays } from "../../../src/core/week.ts";
import { commandWith } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../../support/shared.ts";

const leafwatch = commandWith({});

/** From a Wednesday. */
const rowsOf = (id: string, count: number, days: number, ndvi: (day: string) => number) =>
  Array.from({ length: count }, (_, index) => addDays("2020-01-01", index * days)).map(
    (day) => `${id},${day},${ndvi(day)}`,
  );

function tableOf(...rows: string[][]) {
  const path = join(scratchFolder(), "plots.csv");
  writeFileSync(path, ["id,date,ndvi", ...rows.flat()].join("\n"));
  return path;
}

test("a change, no change and too little history are told apart", async () => {
  const path = tableOf(
    rowsOf("felled", 150, 7, (day) => (day < "2022-06-01" ? 0.8 : 0.3)),
    ["felled,2022-05-31,0.2", "felled,2022-06-02,0.4", "felled,2022-06-18,0.3"],
    rowsOf("standing", 150, 7, () => 0.8),
    rowsOf("young", 12, 7, (day) => (day < "2020-03-10" ? 0.8 : 0.3)),
    rowsOf("yearly", 20, 365, (day) => (day < "2032" ? 0.8 : 0.3)),
  );
  const { stdout, stderr } = await leafwatch.attempt("detect", path, "--format", "json");
  expect(JSON.parse(stdout)).toMatchObject([
    {
      id: "felled",
      direction: "loss",
      status: "confirmed",
      started_on: "2022-05-31",
      confirmed_on: "2022-06-18",
      magnitude: 0.5,
      ended_on: null,
    },
    {
      id: "young",
      direction: null,
      status: "too-little-history",
      note: "Not enough history: has 12 weeks with a value, spanning 11 weeks; needs a span of 52 weeks (41 more).",
    },
    { id: "yearly", status: "too-little-history", note: expect.stringContaining("half a year apart") },
  ]);
  expect(stderr).toContain("4 series: 1 with a change, 1 with no change, 2 with not enough history to tell.");
});

test("--sensitivity reaches the detector", async () => {
  const path = tableOf(rowsOf("thinned", 200, 7, (day) => (day < "2023-06-01" ? 0.8 : 0.72)));
  expect(await leafwatch.csv("detect", path)).toMatchObject([{ id: "thinned", magnitude: "0.08" }]);
  expect(await leafwatch.csv("detect", path, "--sensitivity", "low")).toEqual([]);
});

test("a table's bands find the damage that its NDVI misses, and name each cause", async () => {
  // NDVI, red, near infrared and the 2.2 µm band.
  const forest = "0.8,0.03,0.27,0.05";
  const changes = { felled: "0.526,0.09,0.29,0.18", burnt: "0.375,0.05,0.11,0.14", thinned: "0.78,0.021,0.17,0.055" };
  const rows = Object.entries(changes).flatMap(([id, changed]) =>
    rowsOf(id, 100, 14, () => 0).map((row) => {
      const day = row.split(",")[1];
      return `${id},${day},${day < "2023-06-01" ? forest : changed}`;
    }),
  );
  const path = join(scratchFolder(), "bands.csv");
  const detected = async (header: string) => {
    writeFileSync(path, [header, ...rows].join("\n"));
    const events = await leafwatch.csv("detect", path);
    return Object.fromEntries(events.map(({ id, cause, nbr_drop }) => [id, [cause, nbr_drop && Number(nbr_drop)]]));
  };
  const dropTo = (nir: number, swir: number) => expect.closeTo(0.22 / 0.32 - (nir - swir) / (nir + swir), 1.7);
  expect(await detected("id,date,ndvi,red,nir,swir2")).toEqual({
    felled: ["clearing", dropTo(0.29, 0.18)],
    burnt: ["burn", dropTo(0.11, 0.14)],
    thinned: ["damage", dropTo(0.17, 0.055)],
  });
  expect(await detected("id,date,ndvi,red,nir,other")).toEqual({ felled: ["unknown", ""], burnt: ["unknown", ""] });
});

testOnSharedData("a real fire and a real harvest are confirmed, starting within a month of their dates", async () => {
  const fire = await leafwatch.csv("detect", sharedPath("data/series/events/forest-fire.csv"));
  const harvest = await leafwatch.csv("detect", sharedPath("data/series/events/pine-harvest.csv"));
  expect(fire).toMatchObject([
    { direction: "loss", status: "confirmed", started_on: expect.stringMatching(/^2024-03/) },
  ]);
  // NDVI also dipped by 0.1 in the plantation's second summer, and came back.
  const lasting = harvest.filter(({ outcome }) => outcome !== "recovered");
  expect(lasting[0]).toMatchObject({
    direction: "loss",
    status: "ended",
    started_on: expect.stringMatching(/^2004-0[89]/),
  });
  expect(lasting.length).toBeLessThanOrEqual(2);
  expect(harvest.length).toBeLessThanOrEqual(3);
});
