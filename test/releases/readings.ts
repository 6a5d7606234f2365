/** What a user reads from a recorded release's data, through the command and the API alone. */
import { join, relative } from "node:path";
import type { TestServer } from "../support/api.ts";

export const REGION = "valley";

const VIEWS = {
  regions: "region",
  zones: "zone",
  weekly: "start, zone",
  alerts: "id",
  objects: "id",
  granules: "granule",
};

export async function readHistory(server: TestServer) {
  const get = async (path: string) => JSON.parse((await server.ask(path)).text);
  const views = {};
  for (const [view, order] of Object.entries(VIEWS)) {
    views[view] = await server.command.json("sql", `select * from ${view} order by ${order}`);
  }
  const [{ id }] = await server.command.json("alerts", REGION);
  return {
    views,
    weekly: await server.command.json("weekly", REGION),
    alerts: await server.command.json("alerts", REGION, "--kind", "patch,region,zone"),
    subscriptions: await server.command.json("subscriptions"),
    deliveries: await server.command.json("deliveries"),
    labels: (await get(`regions/${REGION}/labels?limit=20`)).items,
    model: (await get(`regions/${REGION}/land-cover`)).model,
    // These come from the stored tiles, of observations and of expected values.
    patchHistory: (await get(`alerts/${id}/weekly`)).items,
  };
}

export async function readModels(server: TestServer, folder: string) {
  const classify = (input: string, model: string, ...flags: string[]) =>
    server.command.json("classify", join(folder, input), "--model", join(folder, model), ...flags);
  return {
    forest: await classify("objects.csv", "forest.json", "--probabilities"),
    words: (await classify("chips", "words.json")).map((row) => ({ ...row, path: relative(folder, row.path) })),
  };
}
