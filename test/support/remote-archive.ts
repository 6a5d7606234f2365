import { basename } from "node:path";
import type { Grid } from "../../src/core/geo/grid.ts";
import { addDays } from "../../src/core/week.ts";
import { sourceSettings } from "../../src/features/ingest/operations/source-settings.ts";
import { writeFlatScene } from "./scenes.ts";
import { scratchFolder } from "./scratch.ts";
import { itemOf, landsatName, serveStac } from "./stac.ts";
import { type Seen, startWeb } from "./web.ts";

export const everyDays = (first: string, step: number, count: number) =>
  Array.from({ length: count }, (_, at) => addDays(first, step * at));

/** The day of the scene that a request is for, if it is for one. */
export const dayAsked = ({ url }: Seen) => /_(\d{4})(\d\d)(\d\d)_/.exec(basename(url.pathname))?.slice(1).join("-");

type Scene = Partial<Parameters<typeof writeFlatScene>[1]>;

/** Landsat scenes with an NDVI of 0.7778 unless `sceneOn` says otherwise, in a folder and on a STAC API. */
export async function serveArchive(days: string[], sceneOn: (day: string) => Scene & { grid?: Grid } = () => ({})) {
  const [web, folder] = [await startWeb(), scratchFolder()];
  const api = serveStac(web);
  for (const day of days) {
    const paths = await writeFlatScene(folder, { name: landsatName(day), red: 9091, nir: 21818, ...sceneOn(day) });
    api.items.push(itemOf(day, day, web.putFiles("/files", paths), { bbox: undefined }));
  }

  /** Leaves the requests for some days' files unanswered, until the returned function is called. */
  function hold(isHeld: (day: string) => boolean) {
    let release = () => {};
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    web.routes.push(async (request) => {
      const day = dayAsked(request);
      await (day && isHeld(day) && released);
    });
    return release;
  }

  return { web, folder, hold, source: sourceSettings({ source: api.collection(), from: days[0] }) };
}
