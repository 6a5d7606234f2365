/** Records this version for later ones to be tested against: `npm run record-release`. All its imagery is simulated. */
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { learnSimulatedCover } from "../../src/features/demo/operations/land-cover.ts";
import { openServer } from "../support/api.ts";
import { writeArchive } from "../support/archive.ts";
import { webhookReceiver } from "../support/subscribers.ts";
import { writeTextures } from "../support/textures.ts";
import { packageVersion, publicNames } from "./promises.ts";
import { REGION, readHistory, readModels } from "./readings.ts";

/** Scenes that are kept as files, for a later version to carry on with. */
const LATER_SCENES = 3;

test("this version is recorded", async () => {
  const folder = join(import.meta.dirname, packageVersion());
  const inFolder = (name: string) => join(folder, name);
  expect(existsSync(folder), "A recorded release is never changed: raise the version first.").toBe(false);
  const [server, imagery] = await Promise.all([openServer(), writeArchive({ width: 64, height: 32, years: 3 })]);
  onTestFinished(server.close);
  onTestFinished(imagery.remove);
  const { simulation } = imagery;
  const { run } = server.command;

  imagery.deliver(simulation.days, server.scenes);
  await server.add(REGION, simulation.boundary, {}, { simulated: true });
  const receiver = await webhookReceiver();
  await run("subscribe", REGION, "--webhook", receiver.url, "--max-age", "36500");
  await server.catchUp();
  await learnSimulatedCover(server.context, await server.region(REGION), simulation);
  await server.catchUp();
  await expect.poll(() => server.command.json("subscriptions"), { timeout: 60_000 }).toMatchObject([{ pending: 0 }]);
  // Whoever restores this must not send anything to a port that is no longer ours.
  await run("subscriptions", "--disable", "1");
  const [{ id }] = await server.command.json("alerts", REGION);
  await server.ask(`alerts/${id}/review`, { method: "PUT", body: { review: "acknowledged", note: "Vu sur place" } });

  mkdirSync(folder);
  await run("backup", inFolder("backup.tar"));
  imagery.deliver(simulation.laterDays.slice(0, LATER_SCENES), inFolder("later-scenes"));
  await run("train", "--region", REGION, "--method", "forest", "--trees", "5", "--out", inFolder("forest.json"));
  writeFileSync(inFolder("objects.csv"), await run("objects", REGION, "--format", "csv"));
  // Plain names, which every file system spells alike.
  for (const path of writeTextures(inFolder("chips"), 4)) {
    renameSync(inFolder(`chips/${path}`), inFolder(`chips/${path.replace(/ .*\./, ".")}`));
  }
  await run("train", inFolder("chips"), "--method", "words", "--words", "8", "--out", inFolder("words.json"));

  const readings = {
    history: await readHistory(server),
    models: await readModels(server, folder),
    webhook: receiver.bodies()[0],
  };
  writeFileSync(inFolder("readings.json.gz"), gzipSync(JSON.stringify(readings)));
  writeFileSync(inFolder("names.txt"), `${(await publicNames(server.database)).join("\n")}\n`);
  const { servers, ...openapi } = JSON.parse((await server.ask("/openapi.json")).text);
  writeFileSync(inFolder("openapi.json"), `${JSON.stringify(openapi)}\n`);
});
