import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { containsPoint } from "../../src/core/geo/shape.ts";
import { readBoundary } from "../../src/io/boundary/read.ts";
import { scratchLeafwatch } from "../support/leafwatch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";

async function alertsOn(boundaryFile: string, scenes: string) {
  const leafwatch = await scratchLeafwatch();
  const { boundary } = await readBoundary(sharedPath(`data/${boundaryFile}`));
  await leafwatch.add("real", boundary, { location: sharedPath(`data/${scenes}`) }, { objects: false });
  await leafwatch.catchUp();
  return leafwatch.alerts("real");
}

testOnSharedData("both clearings in the Washington valley are among its five most severe alerts", async () => {
  const alerts = await alertsOn("landsat-washington/boundary.geojson", "landsat-washington/scenes");
  const places = JSON.parse(readFileSync(sharedPath("data/landsat-washington/places.json"), "utf8"));
  const isSevereAt = (at: [number, number]) =>
    alerts
      .slice(0, 5)
      .some(({ kind, direction, shape }) => kind === "patch" && direction === "loss" && containsPoint(shape ?? [], at));
  expect(places.map((place: { at: [number, number] }) => isSevereAt(place.at))).toEqual([true, true, false, false]);
  // Its winters hold runs of scenes with unmasked fog and snow.
  expect(alerts.filter((alert) => alert.kind === "region" && alert.confirmedOn)).toEqual([]);
});

testOnSharedData("the Siberian fire of July 2011 is the first confirmed alert over its burn", async () => {
  const alerts = await alertsOn("modis-siberia/burn.shp", "modis-siberia/scenes");
  expect(alerts.filter((alert) => alert.startedOn < "2011-07-01" && alert.confirmedOn)).toEqual([]);
  const confirmed = alerts.filter((alert) => alert.direction === "loss" && alert.confirmedOn);
  expect(confirmed).toMatchObject([{ kind: "region", startedOn: "2011-07-28" }]);
});
