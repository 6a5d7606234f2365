/** The commands of docs/phu-tho.md, on the real boundary and simulated granules. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { addDays, dayNumber } from "../../src/core/week.ts";
import { writeGeoTiff } from "../../src/io/imagery/write/geotiff.ts";
import { modisTile } from "../core/geo/lattices.ts";
import { commandWith } from "../support/command.ts";
import { scratchDatabase } from "../support/database.ts";
import { scratchFolder } from "../support/scratch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";
import { itemOf, servePlanetaryComputer } from "../support/stac.ts";
import { startWeb } from "../support/web.ts";

const PIXEL = 463.3127165;
const H27V06 = modisTile(27, 6);

testOnSharedData("the Phu Tho recipe gives ISO weeks over the province's pixels, and a month's map", async () => {
  const [web, folder] = [await startWeb(), scratchFolder()];
  const provider = servePlanetaryComputer(web);
  const flat = async (type: "int16" | "uint8", value: number) => {
    const block = (type === "int16" ? new Int16Array(65_536) : new Uint8Array(65_536)).fill(value);
    await writeGeoTiff(
      join(folder, "flat.tif"),
      { grid: H27V06, type, noData: type === "int16" ? 32767 : 255 },
      ({ width, height }) => block.subarray(0, width * height),
    );
    return readFileSync(join(folder, "flat.tif"));
  };
  const [red, pale, green, good] = [
    await flat("int16", 1000),
    await flat("int16", 3000),
    await flat("int16", 9000),
    await flat("uint8", 0),
  ];
  const days = ["2012-12-31", "2013-12-29", "2013-12-30", "2013-12-31", "2015-07-15"];
  provider.items = days.map((day) => {
    const ordinal = String(dayNumber(day) - dayNumber(addDays(`${day.slice(0, 4)}-01-01`, -1))).padStart(3, "0");
    const id = `MCD43A4.A${day.slice(0, 4)}${ordinal}.h27v06.061.2021200000000`;
    const layers = {
      Nadir_Reflectance_Band1: red,
      Nadir_Reflectance_Band2: day === "2013-12-30" ? pale : green,
      BRDF_Albedo_Band_Mandatory_Quality_Band1: good,
      BRDF_Albedo_Band_Mandatory_Quality_Band2: good,
    };
    const hrefs = Object.entries(layers).map(([layer, bytes]) =>
      web.put(`/blob/modiseuwest/modis-061-cogs/${id}_${layer}.tif`, bytes),
    );
    return itemOf(id, day, hrefs, { collection: "modis-43A4-061", bbox: [95.7, 20, 115.5, 30] });
  });
  const command = commandWith({ ...provider.env, LEAFWATCH_DATA: folder, DATABASE_URL: await scratchDatabase() });

  const boundary = sharedPath("data/boundaries/phu-tho-pre2025.geojson");
  const added = await command.attempt(
    ..."add phu-tho --source modis --from 2013 --to 2015 --no-objects --boundary".split(" "),
    boundary,
  );
  expect(added.stderr).toMatch(/353,320 ha.*MODIS is near its end/s);
  await command.run("run", "--once");
  const rows = await command.json("weekly", "phu-tho");
  expect(rows).toMatchObject([
    { week: "2013-W52", pooled_mean: 0.8 },
    { week: "2014-W01", pooled_mean: 0.65 },
    { week: "2015-W29", pooled_mean: 0.8 },
  ]);
  // The sphere of MODIS makes areas a third of a percent larger here than the ellipsoid does.
  expect((rows[0].pixels * PIXEL ** 2) / 1e4 / 353_320).toBeCloseTo(1.003, 2);
  await command.run("export", "phu-tho", "--from", "2015-07", "--to", "2015-07", "--out", join(folder, "july.png"));
  expect(existsSync(join(folder, "july.png"))).toBe(true);
});
