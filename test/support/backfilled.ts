import { expect } from "vitest";
import { AlertPage } from "../../src/features/alerts/schemas.ts";
import { openServer } from "./api.ts";
import { writeArchive } from "./archive.ts";

/** A server that has read a simulated archive as the region "demo", with its clear-cut and the alert of that. */
export async function openBackfilled() {
  const archive = await writeArchive({ height: 32, width: 280 });
  const server = await openServer();
  archive.deliver(archive.simulation.days, server.scenes);
  await server.add("demo", archive.simulation.boundary, {}, { simulated: true, objects: false });
  await server.catchUp();
  const cut = archive.simulation.events.find(({ kind }) => kind === "clear-cut") ?? expect.unreachable();
  const [alert] = (await server.json(AlertPage, `alerts?bbox=${cut.point},${cut.point}&direction=loss`)).items;
  const close = async () => {
    await server.close();
    archive.remove();
  };
  return { server, archive, cut, alert, close };
}

export type Backfilled = Awaited<ReturnType<typeof openBackfilled>>;
