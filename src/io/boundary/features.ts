import { readdir, readFile as readFromDisk, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { codeOf, InputError, messageOf } from "../../core/errors.ts";
import { readBundle, readFile } from "./formats.ts";
import { locateFeatures } from "./locate.ts";
import {
  type BoundaryOptions,
  type Bundle,
  checkSize,
  type Feature,
  type Layer,
  type Reading,
  startReading,
} from "./reading.ts";

export type { Feature } from "./reading.ts";

export interface FeatureFile {
  /** In WGS 84, in the file's order. Polygons are split at the antimeridian. */
  features: Feature[];
  /** Every property's name. */
  fields: string[];
  /** Each names the file. */
  warnings: string[];
}

const SYSTEM_FAULTS: Record<string, string | undefined> = {
  ENOENT: "there is no such file. Check the path.",
  ENOTDIR: "there is no such file. Check the path.",
  EACCES: "permission to read it was denied. Check its owner and mode.",
};

function explain(thrown: unknown): string | undefined {
  const code = codeOf(thrown);
  if (thrown instanceof InputError) {
    return thrown.message;
  }
  if (thrown instanceof RangeError) {
    // The binary readers leave it to `Buffer` to notice an offset that points past the end.
    return "it is damaged or cut short. Export or download it again.";
  }
  return code && /^E[A-Z]+$/.test(code) ? (SYSTEM_FAULTS[code] ?? messageOf(thrown)) : undefined;
}

async function gather(
  name: string,
  options: BoundaryOptions,
  read: (reading: Reading) => Promise<Layer>,
): Promise<FeatureFile> {
  const warnings = new Set<string>();
  const reading = startReading(options, (message) => warnings.add(`${name}: ${message}`));
  try {
    const features = await locateFeatures(await read(reading), reading);
    const fields = new Set(features.flatMap((feature) => [...feature.properties.keys()]));
    return { features, fields: [...fields], warnings: [...warnings] };
  } catch (thrown) {
    const cause = explain(thrown);
    throw cause === undefined ? thrown : new InputError(`${name}: ${cause}`);
  }
}

async function readWithinLimit(path: string): Promise<Buffer> {
  checkSize((await stat(path)).size);
  const bytes = await readFromDisk(path);
  checkSize(bytes.length);
  return bytes;
}

async function folderBundle(folder: string): Promise<Bundle> {
  // A file can be readable in a folder that cannot be listed.
  const names = await readdir(folder).catch(() => []);
  return { names: names.sort(), read: (name) => readWithinLimit(join(folder, name)) };
}

/** The points, lines and polygons of a file in any boundary format, or of the one such file in a folder. */
export function readFeatures(path: string, options: BoundaryOptions = {}): Promise<FeatureFile> {
  return gather(path, options, async (reading) =>
    (await stat(path)).isDirectory()
      ? readBundle(await folderBundle(path), reading)
      : readFile(await folderBundle(dirname(path)), basename(path), reading),
  );
}

/** As `readFeatures`, for an upload. It never touches the disk. */
export function parseFeatures(
  fileName: string,
  bytes: Uint8Array,
  options: BoundaryOptions = {},
): Promise<FeatureFile> {
  return gather(fileName, options, (reading) => {
    checkSize(bytes.length);
    const content = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return readFile({ names: [fileName], read: async () => content }, fileName, reading);
  });
}
