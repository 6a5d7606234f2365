import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { containsPoint } from "../../src/core/geo/shape.ts";
import type { AlertFilter } from "../../src/features/alerts/sql/alerts.ts";
import { scratchLeafwatch } from "../support/leafwatch.ts";
import { sharedPath, testOnSharedData } from "../support/shared.ts";

async function regionOn(boundaryFile: string, scenes: string, product?: string) {
  const leafwatch = await scratchLeafwatch();
  const [boundary, source] = [boundaryFile, scenes].map((path) => sharedPath(`data/${path}`));
  const named = product ? ["--product", sharedPath(`data/${product}`)] : [];
  await leafwatch.command.run("add", "real", "--boundary", boundary, "--source", source, ...named, "--no-objects");
  await leafwatch.catchUp();
  return leafwatch;
}

const NOTABLE: Partial<AlertFilter> = { notable: true, statuses: ["provisional", "confirmed", "ended"] };

testOnSharedData("both clearings in the Washington valley are in the first five of a short default list", async () => {
  const leafwatch = await regionOn("landsat-washington/boundary.geojson", "landsat-washington/scenes");
  const alerts = await leafwatch.alerts("real", NOTABLE);
  expect(alerts.length).toBeLessThanOrEqual(23);
  const places = JSON.parse(readFileSync(sharedPath("data/landsat-washington/places.json"), "utf8"));
  const isSevereAt = (at: [number, number]) =>
    alerts
      .slice(0, 5)
      .some(({ kind, cause, shape }) => kind === "patch" && cause === "clearing" && containsPoint(shape ?? [], at));
  expect(places.map((place: { at: [number, number] }) => isSevereAt(place.at))).toEqual([true, true, false, false]);
  // Its winters hold runs of scenes with unmasked fog and snow.
  expect(alerts.filter((alert) => alert.kind === "region" && alert.confirmedOn)).toEqual([]);
});

testOnSharedData("the dying spruce stand is confirmed in 2018, before it is felled", async () => {
  const leafwatch = await regionOn(
    "sentinel-spruce/boundary.geojson",
    "sentinel-spruce/scenes",
    "sentinel-spruce/product.json",
  );
  const losses = (await leafwatch.alerts("real", NOTABLE)).filter(({ direction }) => direction === "loss");
  expect(losses.filter(({ confirmedOn }) => confirmedOn && confirmedOn < "2018-01-01")).toEqual([]);
  expect(losses.map(({ confirmedOn }) => confirmedOn?.slice(0, 4))).toContain("2018");
});

testOnSharedData("the Siberian fire of July 2011 is the first confirmed alert over its burn", async () => {
  const alerts = await (await regionOn("modis-siberia/burn.shp", "modis-siberia/scenes")).alerts("real");
  expect(alerts.filter((alert) => alert.startedOn < "2011-07-01" && alert.confirmedOn)).toEqual([]);
  const confirmed = alerts.filter((alert) => alert.direction === "loss" && alert.confirmedOn);
  expect(confirmed).toMatchObject([{ kind: "region", startedOn: "2011-07-28" }]);
});
