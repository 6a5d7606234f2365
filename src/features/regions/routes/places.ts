/** Boundaries on their way in and out. The work is done on a thread, as they can be very large. */
import { LRUCache } from "lru-cache";
import type { z } from "zod";
import type { BoundaryFile } from "../../../io/boundary/read.ts";
import { UPLOAD_BYTES } from "../../../platform/http/limits.ts";
import { HttpError, tooLarge } from "../../../platform/http/problem.ts";
import { unwrap } from "../../../platform/threads/outcome.ts";
import type { QueryContext, WorkerPool } from "../../../platform/threads/pool.ts";
import type { BoundaryInput } from "../schemas.ts";
import { loadBoundary, type Region } from "../sql/regions.ts";
import { TASKS } from "../tasks/index.ts";
import type { Places } from "../tasks/places.ts";

const REGIONS_KEPT = 50;

function bytesOf(base64: string): Uint8Array {
  // Node's decoder passes over what it does not know, which would misread a data: URL in silence.
  if (/[^\w+/=\s-]/.test(base64)) {
    throw new HttpError(400, "file.base64: It is not base64. Give the file's bytes alone, with no data: prefix.");
  }
  const bytes = Buffer.from(base64, "base64");
  if (bytes.length > UPLOAD_BYTES) {
    throw new HttpError(413, tooLarge(true));
  }
  return new Uint8Array(bytes);
}

export async function readInput(run: WorkerPool["run"], input: z.output<typeof BoundaryInput>): Promise<BoundaryFile> {
  const { file, geojson, zone_field: zoneField, layer, crs, encoding } = input;
  const upload = file
    ? { name: file.name, bytes: bytesOf(file.base64) }
    : { name: "GeoJSON", bytes: new TextEncoder().encode(JSON.stringify(geojson)) };
  return unwrap(await run(TASKS.parseUpload, { ...upload, options: { zoneField, layer, crs, encoding } }));
}

/** Gives regions' outlines, and remembers them: a boundary never changes, and an id is never used again. */
export function cachedPlaces(): (context: QueryContext, region: Region) => Promise<Places> {
  const known = new LRUCache<number, Places>({ max: REGIONS_KEPT });
  return async ({ sql, run }, { id }) => {
    const places = known.get(id) ?? (await run(TASKS.outlinePlaces, await loadBoundary(sql, id)));
    known.set(id, places);
    return places;
  };
}
