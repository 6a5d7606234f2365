import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { scratchLeafwatch } from "../support/leafwatch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";

function gdalInfo(path: string, ...flags: string[]) {
  const env = { ...process.env, GDAL_PAM_ENABLED: "NO" };
  return JSON.parse(execFileSync("gdalinfo", ["-json", "-proj4", ...flags, path], { encoding: "utf8", env }));
}

const CASES = [
  [
    "real-colombia",
    "landsat-c2/LC08_L2SP_008059_20191201_20200825_02_T1/LC08_L2SP_008059_20191201_20200825_02_T1_SR_B4.TIF",
  ],
  ["real-mozambique", "modis-mcd43a4/MCD43A4.006/21/11/2017006/MCD43A4.A2017006.h21v11.006.2017018074804_B01.TIF"],
  ["real-washington", "landsat-washington/scenes/LE70460272000189EDC00_sr_band3.tif"],
];

for (const [name, band] of CASES) {
  testOnSharedData(`GDAL finds the export of ${name} on its source's lattice, with the known mean`, async () => {
    const folder = sharedPath(`cases/${name}`);
    const known = JSON.parse(readFileSync(join(folder, "case.json"), "utf8"));
    const [week, [mean]] = Object.entries<number[]>(known.weeks)[0];
    const leafwatch = await scratchLeafwatch();
    const where = ["--boundary", join(folder, known.boundary), "--source", join(folder, known.source)];
    await leafwatch.command.run("add", name, ...where, "--from", week, "--to", week, "--no-objects");
    await leafwatch.catchUp();
    const out = join(leafwatch.folder, "ndvi.tif");
    await leafwatch.command.run("export", name, "--week", week, "--out", out);

    const exported = gdalInfo(out, "-stats");
    const source = gdalInfo(sharedPath(`data/${band}`));
    expect(exported.coordinateSystem.proj4).toBe(source.coordinateSystem.proj4);
    for (const [origin, size] of [
      [0, 1],
      [3, 5],
    ]) {
      const pixelsApart = (exported.geoTransform[origin] - source.geoTransform[origin]) / source.geoTransform[size];
      expect(exported.geoTransform[size]).toBeCloseTo(source.geoTransform[size], 6);
      expect(pixelsApart).toBeCloseTo(Math.round(pixelsApart), 6);
    }
    expect(Number(exported.bands[0].metadata[""].STATISTICS_MEAN)).toBeCloseTo(mean, 3);

    const [x, y] = exported.cornerCoordinates.center;
    const valueAt = (path: string) =>
      Number(execFileSync("gdallocationinfo", ["-valonly", "-geoloc", path, `${x + 1}`, `${y + 1}`]));
    if (name === "real-mozambique") {
      const [red, nir] = [band, band.replace("B01", "B02")].map((file) => valueAt(sharedPath(`data/${file}`)));
      expect(valueAt(out)).toBeCloseTo((nir - red) / (nir + red), 4);
    }
  });
}
