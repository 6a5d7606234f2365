import { mkdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { dayNumber, today } from "../../../src/core/week.ts";
import { sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("a remote source has five years of history and an hourly poll, and a folder all its dates", () => {
  const preset = sourceSettings({ source: "Landsat" });
  expect(preset).toMatchObject({ location: "landsat", product: "landsat-c2", toDay: null });
  expect((dayNumber(today()) - dayNumber(preset.fromDay ?? "")) / 365.25).toBeCloseTo(5, 2);
  expect(preset.schedule).toMatch(/^\d+ \* \* \* \*$/);
  expect(sourceSettings({ source: "s3://bucket/a", to: "2015-12-31" }).fromDay).toBe("2010-12-31");
  expect(sourceSettings({ source: "scenes" })).toMatchObject({
    location: resolve("scenes"),
    fromDay: null,
    schedule: "* * * * *",
  });
});

test("a folder with a preset's name is the folder, unless the preset is spelled out", () => {
  const [before, folder] = [process.cwd(), realpathSync(scratchFolder())];
  mkdirSync(join(folder, "modis"));
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
  const requests = [{ source: "modis" }, { source: "preset:modis" }, { source: "modis", publicOnly: true }];
  expect(requests.map((request) => sourceSettings(request).location)).toEqual([
    join(folder, "modis"),
    "modis",
    "modis",
  ]);
});

test("a public-only source is unsigned, unless credentials are allowed and would go to the operator's own S3", () => {
  const requests = [{}, { unsigned: false }, { unsigned: false, endpoint: "https://store.test" }];
  const settings = requests.map((request) => sourceSettings({ source: "s3://bucket", publicOnly: true, ...request }));
  expect(settings.map(({ access }) => access?.unsigned)).toEqual([true, undefined, true]);
});

test.each([
  [{ source: "https://me:hunter2@host.test/a" }, /password or a token/],
  [{ source: "https://host.test/a.csv?sv=1&sig=hunter2" }, /password or a token/],
  [{ source: "ftp://me:hunter2@host.test/a" }, /is no source/],
  [{ source: "preset:spot" }, /landsat, sentinel-2/],
  [{ source: "landsat", product: "hls" }, /leave out the product/],
  [{ source: "scenes", product: "spot" }, /no product "spot"/],
  [{ source: "s3://bucket", requesterPays: true, unsigned: true }, /must sign/],
  [{ source: "s3://bucket", endpoint: "store:9000" }, /not a web address/],
  [{ source: "/srv/scenes", publicOnly: true }, /only at its command line/],
  [{ source: "file:///srv/scenes", publicOnly: true }, /only at its command line/],
  [{ source: "http://127.0.0.1/catalog.json", publicOnly: true }, /not a public address/],
  [{ source: "s3://bucket", endpoint: "http://localhost", publicOnly: true }, /not a public address/],
  [{ source: "s3://bucket", requesterPays: true, publicOnly: true }, /operator's money/],
])("%j is refused, and no secret is repeated", (request, message) => {
  expect(() => sourceSettings(request)).toThrow(message);
  expect(() => sourceSettings(request)).not.toThrow("hunter2");
});
