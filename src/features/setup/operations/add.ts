import { isDeepStrictEqual } from "node:util";
import { validate as isCronExpression } from "node-cron";
import { InputError, UsageError } from "../../../core/errors.ts";
import type { Boundary } from "../../../core/geo/geometry.ts";
import type { SourceSettings } from "../../../io/catalog/source.ts";
import type { Database, Sql } from "../../../platform/postgres/sql.ts";
import { checkSource, type SourceSurvey } from "../../ingest/operations/check-source.ts";
import { listSources, type Source, saveSource } from "../../ingest/sql/sources.ts";
import { listLayers } from "../../regions/sql/layers.ts";
import { findRegion, loadBoundary, type Region, type RegionSettings } from "../../regions/sql/regions.ts";
import { insertRegion } from "../sql/regions.ts";
import { applySettings } from "./regions.ts";

export interface AddRequest {
  name: string;
  /** Needed for a new region. For a known one it must be the same as before. */
  boundary?: Boundary;
  /** What to call the boundary in messages: its file, or "the box". */
  boundaryName: string;
  zoneField?: string;
  settings: Partial<RegionSettings>;
  source: SourceSettings;
  /** False to take a source that has nothing over the region yet. */
  check: boolean;
}

export interface Added {
  region: Region;
  isNew: boolean;
  source: Source;
  survey?: SourceSurvey;
}

/** It must fit a page's heading, an email's subject and a file's name. */
const LONGEST_NAME = 100;

function requireSound({ name, source }: AddRequest): void {
  // A name is also one segment of a URL's path.
  if (name !== name.trim() || name.length > LONGEST_NAME || /^\.*$|[\p{Cc}/\\]/u.test(name)) {
    throw new UsageError(
      `${JSON.stringify(name)} cannot name a region: use 1 to ${LONGEST_NAME} characters, with no slash, and no space at either end.`,
    );
  }
  if (!isCronExpression(source.schedule)) {
    throw new UsageError(`The schedule "${source.schedule}" is not a cron expression such as "*/15 * * * *".`);
  }
  if (source.fromDay && source.toDay && source.fromDay > source.toDay) {
    throw new UsageError(`--from (${source.fromDay}) is after --to (${source.toDay}): swap them.`);
  }
}

async function boundaryFor(sql: Sql, request: AddRequest, known: Region | undefined): Promise<Boundary> {
  const { name, boundary } = request;
  if (!known) {
    if (!boundary) {
      throw new UsageError(`"${name}" is a new region, so it needs --boundary FILE or --bbox WEST,SOUTH,EAST,NORTH.`);
    }
    return boundary;
  }
  const stored = await loadBoundary(sql, known.id);
  const sameZones = request.zoneField === undefined || JSON.stringify(boundary?.zones) === JSON.stringify(stored.zones);
  if (boundary && !(sameZones && JSON.stringify(boundary.shape) === JSON.stringify(stored.shape))) {
    throw new InputError(
      `The region "${name}" already has another boundary or other zones: choose a new name, remove the region first, or leave out the boundary to give it another source.`,
    );
  }
  return stored;
}

/** One id cannot stand for two definitions, or a layer would mix NDVI made by different rules. */
async function requireSameProduct(sql: Sql, region: Region, source: SourceSettings): Promise<void> {
  const definition: unknown = JSON.parse(JSON.stringify(source.definition));
  const holders = [...(await listLayers(sql, region.id)), ...(await listSources(sql, region.id))];
  if (
    holders.some(
      (holder) =>
        source.product && holder.product === source.product && !isDeepStrictEqual(holder.definition, definition),
    )
  ) {
    throw new InputError(
      `The region "${region.name}" already has a different product named "${source.product}": give this one another id, or remove the region first.`,
    );
  }
}

/** Checks and records a region and a source. Nothing is recorded unless all is sound, and nothing is processed. */
export async function addRegion(database: Database, request: AddRequest): Promise<Added> {
  requireSound(request);
  const known = await findRegion(database, request.name);
  const boundary = await boundaryFor(database, request, known);
  const survey = request.check ? await checkSource(request.source, boundary.shape, request.boundaryName) : undefined;
  return database.transaction(async (sql) => {
    const stored = known ?? (await insertRegion(sql, request.name, boundary, request.zoneField));
    await requireSameProduct(sql, stored, request.source);
    const region = await applySettings(sql, stored, request.settings);
    return { region, isNew: !known, source: await saveSource(sql, region.id, request.source), survey };
  });
}
