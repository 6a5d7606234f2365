import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { type SourceRequest, sourceSettings } from "../../../src/features/ingest/operations/source-settings.ts";
import { boundaryOfBbox } from "../../../src/io/boundary/bbox.ts";
import { openLeafwatch } from "../../support/leafwatch.ts";
import { FLAT_BOX, writeFlatScene } from "../../support/scenes.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { type Item, itemOf, landsatName, serveStac } from "../../support/stac.ts";
import { startWeb, type Web } from "../../support/web.ts";

export const GREEN = { red: 9091, nir: 21818 };

/** Reflectance 0.1 and 0.3: NDVI 0.5. */
export const PALE = { red: 10909, nir: 18182 };

type Scene = Partial<Parameters<typeof writeFlatScene>[1]> & { folder?: string; item?: Partial<Item> };

/** Serves a Landsat scene's files, and gives its item. */
export async function publish(web: Web, day: string, { folder = "/files", item, ...scene }: Scene = {}) {
  const paths = await writeFlatScene(scratchFolder(), { name: landsatName(day), ...GREEN, ...scene });
  return itemOf(`LC08_${day}`, day, web.putFiles(folder, paths), item);
}

export const filesIn = (folder: string) => readdirSync(folder).map((name) => join(folder, name));

/** One pipeline for a file's tests. Each call of the function that it gives watches a new region on a new STAC API. */
export function sharedPipeline() {
  let leafwatch: Awaited<ReturnType<typeof openLeafwatch>>;
  beforeAll(async () => {
    vi.stubEnv("LEAFWATCH_HTTP_PAUSE_MS", "1");
    leafwatch = await openLeafwatch();
  });
  afterAll(() => leafwatch.close());

  return async function watch(box = FLAT_BOX, collection?: string) {
    const [web, name] = [await startWeb(), randomUUID()];
    const api = serveStac(web);
    const add = (request: Partial<SourceRequest> = {}) =>
      leafwatch.add(
        name,
        boundaryOfBbox(box.join()),
        sourceSettings({ source: api.collection(collection), from: "2010-01-01", ...request }),
        { objects: false },
      );
    const { source, region } = await add();
    onTestFinished(async () => {
      await leafwatch.database.rows("delete from regions where id = $1", [region.id]);
    });
    return {
      web,
      api,
      add,
      source,
      region,
      leafwatch,
      weekly: () => leafwatch.weekly(name),
      alerts: () => leafwatch.alerts(name),
      status: () => leafwatch.status(name),
      /** Lets a day pass since the last sweep. */
      age: () =>
        leafwatch.database.rows("update sources set swept_at = swept_at - interval '1 day' where id = $1", [source.id]),
      async means() {
        await leafwatch.catchUp();
        return (await leafwatch.weekly(name)).map((row) => [row.week, row.ndvi_mean, row.pixels]);
      },
    };
  };
}
