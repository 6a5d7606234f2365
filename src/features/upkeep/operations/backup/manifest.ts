/**
 * The entries of a backup, in order:
 *
 *     manifest.json        see below
 *     tables/NAME/N.gz     the table in the text format of COPY, cut into gzipped parts
 *     store/KEY            each pack that a row names
 *     missing/KEY          an empty entry in place of one that the store did not have
 */
import { z } from "zod";
import { InputError } from "../../../../core/errors.ts";
import { damaged, type Entry, notABackup } from "./archive.ts";

export const FORMAT_VERSION = 1;
export const MANIFEST = "manifest.json";
export const TABLES = "tables/";
export const STORE = "store/";
export const MISSING = "missing/";

const Manifest = z.object({
  format: z.literal(FORMAT_VERSION),
  id: z.uuid(),
  createdAt: z.iso.datetime(),
  migrations: z.array(z.string()).min(1),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  /** The last value that each has given, as text since it may pass 2^53. */
  sequences: z.record(z.string(), z.string().regex(/^-?\d+$/)),
});
export type Manifest = z.infer<typeof Manifest>;

function newer(file: string, sign: string): InputError {
  return new InputError(`${file} was made by a newer Leafwatch (it has ${sign}): upgrade Leafwatch to restore it.`);
}

function parseJson(entry: Entry | undefined): { format?: unknown } | null | undefined {
  try {
    return entry?.name === MANIFEST ? JSON.parse(entry.bytes.toString()) : undefined;
  } catch {
    return undefined;
  }
}

/** `known` is this release's migrations, of which a backup must have the first so many. */
export function parseManifest(entry: Entry | undefined, file: string, known: string[]): Manifest {
  const json = parseJson(entry);
  if (typeof json?.format === "number" && json.format > FORMAT_VERSION) {
    throw newer(file, `format ${json.format}`);
  }
  const { data: manifest } = Manifest.safeParse(json);
  if (!manifest) {
    throw notABackup(file);
  }
  const unknown = manifest.migrations.find((name) => !known.includes(name));
  if (unknown) {
    throw newer(file, unknown);
  }
  if (manifest.migrations.some((name, index) => name !== known[index])) {
    throw damaged(file, "its migrations are those of no release");
  }
  return manifest;
}

/** No part is empty, begins with a dot or holds a backslash or colon, so a key cannot lead out of the store. */
const STORE_KEY = /^layers(\/[\w-][\w.-]*)+$/;

export function isStoreKey(key: string): boolean {
  return STORE_KEY.test(key);
}
